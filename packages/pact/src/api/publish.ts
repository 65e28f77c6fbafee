import type { Call, Services } from '@hooklane/api/host';
import { type JsonText, type NewEvent, validTraceparent } from '@hooklane/core';
import type { Transaction } from '@hooklane/store';
import { eventsOfPublication, whyNotRequired } from '../rules/derive-events.ts';
import { publicationSource } from '../rules/pact.ts';
import { findPact, type StoredPact } from '../store/find-pacts.ts';
import { ensurePacticipants, type Pacticipant } from '../store/pacticipants.ts';
import { findEarlierShas, savePact } from '../store/save-pact.ts';
import { findHead, findStandingVerification } from '../store/verifications.ts';
import { saveVersion, type Version } from '../store/versions.ts';
import { pacticipantNamed } from './find.ts';
import { mergeContracts, type MergedContract } from './merge.ts';
import type { Release } from './release.ts';

export interface Published {
  pact: StoredPact;
  json: JsonText;
  /** Whether the version had no pact with this provider before. */
  created: boolean;
  events: string[];
  /** Why no verification was asked for, if none was. */
  notRequired?: string;
  deliveries: number;
}

interface PublishedRelease {
  consumer: Pacticipant;
  version: Version;
  published: Published[];
}

/** Another build changed a pact while this one was being merged into it. */
class Overtaken extends Error {}

const TRIES_WITHOUT_LOCK = 3;

/**
 * Stores the pacts and the events that follow from them: all or nothing. Merging is slow, so it is done before
 * the transaction. A build that others keep overtaking merges under the consumer's lock, where none can.
 */
export async function publishRelease(
  call: Call<never>,
  services: Services,
  release: Release,
): Promise<PublishedRelease> {
  for (let tries = 0; tries < TRIES_WITHOUT_LOCK; tries++) {
    const merged = await mergeContracts(services.db, services.settings, release);
    try {
      return await storeRelease(call, services, release, merged);
    } catch (error) {
      if (!(error instanceof Overtaken)) throw error;
    }
  }
  return storeRelease(call, services, release);
}

function storeRelease(
  call: Call<never>,
  services: Services,
  release: Release,
  merged?: MergedContract[],
): Promise<PublishedRelease> {
  const { branch, buildUrl } = release;

  async function publish(
    tx: Transaction,
    version: Version,
    provider: Pacticipant,
    { content, merge, basis }: MergedContract,
  ): Promise<Published> {
    const replaced = await savePact(tx, version, provider, content, branch);
    if (merge && replaced !== basis) throw new Overtaken();

    const pact = (await findPact(tx, {
      consumer: { name: release.consumer },
      provider,
      version: version.number,
    })) as StoredPact;
    const head = await findHead(tx, pact);
    const events = eventsOfPublication(call.base, {
      pact,
      buildUrl,
      head,
      earlierShas: replaced ? [replaced] : await findEarlierShas(tx, version, provider),
      verification: await findStandingVerification(tx, pact),
    });
    return {
      pact,
      json: content.json,
      created: !replaced,
      events: events.map(({ name }) => name),
      notRequired: whyNotRequired(provider, head),
      deliveries: await announce(call, services, tx, events, publicationSource(pact)),
    };
  }

  return services.db.transaction(async (tx) => {
    const names = release.contracts.map(({ provider }) => provider);
    const [consumer, ...providers] = await ensurePacticipants(tx, [release.consumer, ...names]);
    const { version } = await saveVersion(tx, consumer, release.version, release);
    const contracts = merged ?? (await mergeContracts(tx, services.settings, release));
    const published: Published[] = [];
    for (const [index, contract] of contracts.entries()) {
      published.push(await publish(tx, version, providers[index] as Pacticipant, contract));
    }
    return { consumer: await pacticipantNamed(tx, consumer.name), version, published };
  });
}

/** Publishes events in the transaction that stores their cause, and says how many deliveries they made. */
export async function announce(
  { header }: Call<never>,
  { publisher, metrics }: Services,
  tx: Transaction,
  events: NewEvent[],
  source: string,
): Promise<number> {
  const traceparent = validTraceparent(header('traceparent'));
  const receipts = await publisher.publishWithin(
    tx,
    events.map((event) => ({ ...event, source, traceparent })),
  );
  tx.afterCommit(() => metrics.events.inc({ result: 'stored' }, receipts.length));
  return receipts.reduce((count, { deliveries }) => count + deliveries, 0);
}
