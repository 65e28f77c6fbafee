import { type Call, failBacklog, type Services } from '@hooklane/api/host';
import { deleteWebhook, lockWebhook, type StoredWebhook, type Transaction } from '@hooklane/store';
import { deletePacticipant, webhooksNaming } from '../store/pacticipants.ts';
import { missing } from './find.ts';

/** Deletes a pacticipant together with the webhooks that are limited to it. */
export async function removePacticipant(
  { audit }: Call<never>,
  services: Services,
  name: string,
): Promise<void> {
  async function lockItsWebhooks(tx: Transaction): Promise<StoredWebhook[]> {
    const locked: StoredWebhook[] = [];
    for (const uuid of await webhooksNaming(tx, name)) {
      const webhook = await lockWebhook(tx, services.keyring, uuid);
      const { consumer, provider } = webhook?.subscription ?? {};
      if (webhook && [consumer?.name, provider?.name].includes(name)) locked.push(webhook);
    }
    return locked;
  }

  const deleted = await services.db.transaction(async (tx) => {
    // Saving locks a webhook before its pacticipant, so this must too. The second look finds those saved meanwhile.
    await lockItsWebhooks(tx);
    if (!(await deletePacticipant(tx, name))) missing(`pacticipant with name '${name}'`);
    const webhooks = await lockItsWebhooks(tx);
    for (const { id, uuid, description } of webhooks) {
      await deleteWebhook(tx, id);
      await audit({ action: 'webhook.deleted', subject: uuid, detail: description }, tx);
    }
    await audit({ action: 'pacticipant.deleted', subject: name }, tx);
    return webhooks;
  });
  for (const { id } of deleted) await failBacklog(services, id);
}
