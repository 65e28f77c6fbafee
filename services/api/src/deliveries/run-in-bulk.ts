import { Strict } from '@hooklane/core';
import { advanceRun, findRun, type Selection, startRun, type StoredWebhook } from '@hooklane/store';
import { type Static, Type } from '@sinclair/typebox';
import { notFound } from '../http/errors.ts';
import type { Call } from '../http/route.ts';
import type { Services } from '../services.ts';
import { RunView, runView } from './run-view.ts';

/** A run of up to this many deliveries is complete when its answer is sent. */
const MOST_IN_A_REQUEST = 10_000;

const AUDITED = {
  replay: ['deliveries.replayed', 'queued'],
  missing: ['deliveries.backfilled', 'queued'],
  cancel: ['deliveries.cancelled', 'cancelled'],
} as const;

export const RunReceiptView = Strict(
  {
    count: Type.Integer({ description: 'How many were queued or cancelled, or with `run`, will be.' }),
    atMost: Type.Optional(
      Type.Boolean({
        description: "There were too many events to try each against the webhook's rules first.",
      }),
    ),
    run: Type.Optional(RunView),
  },
  {
    title: 'RunReceipt',
    description: 'It has `run` if there are over 10,000, and the work goes on in the background.',
  },
);

/** Starts a run, and does a small one here. It is stored first, so the workers finish it if this process cannot. */
export async function runInBulk(
  { audit, base }: Pick<Call, 'audit' | 'base'>,
  { db, waker }: Services,
  webhook: StoredWebhook,
  selection: Selection,
): Promise<Static<typeof RunReceiptView>> {
  const [action, participle] = AUDITED[selection.action];
  const { id, ...tally } = await db.transaction(async (tx) => {
    const started = await startRun(tx, webhook, selection);
    const detail = `${started.atMost ? 'up to ' : ''}${started.count} ${participle}`;
    await audit({ action, subject: webhook.uuid, target: webhook.subscription.target, detail }, tx);
    return started;
  });
  if (tally.count <= MOST_IN_A_REQUEST && !tally.atMost) {
    while (await advanceRun(db, id)) waker.wake([webhook.id]);
  }
  const run = (await findRun(db, id)) ?? notFound('webhook with this uuid');
  return run.status === 'running' ? { ...tally, run: runView(run, base) } : { count: run.done };
}
