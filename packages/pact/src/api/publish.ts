import type { Call, Services } from '@hooklane/api/host';
import { type JsonText, type NewEvent, validTraceparent } from '@hooklane/core';
import type { Transaction } from '@hooklane/store';
import { eventsOfPublication } from '../rules/derive-events.ts';
import { publicationSource } from '../rules/pact.ts';
import { findPact, type StoredPact } from '../store/find-pacts.ts';
import { ensurePacticipants, type Pacticipant } from '../store/pacticipants.ts';
import { findEarlierShas, savePact } from '../store/save-pact.ts';
import { findStandingVerification, findUnverifiedHead } from '../store/verifications.ts';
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
  deliveries: number;
}

/** Another build changed a pact while this one was being merged into it. */
class Overtaken extends Error {}

/** Stores the pacts and the events that follow from them: all or nothing. */
export async function publishRelease(
  call: Call<never>,
  services: Services,
  release: Release,
): Promise<{ consumer: Pacticipant; version: Version; published: Published[] }> {
  const { branch, buildUrl } = release;
  const contracts = await mergeContracts(services, release);

  async function publish(
    tx: Transaction,
    version: Version,
    provider: Pacticipant,
    { content, merge, basis }: MergedContract,
  ): Promise<Published> {
    const own = { consumer: { name: release.consumer }, provider, version: version.number };
    const before = await findPact(tx, own);
    if (merge && before?.sha !== basis) throw new Overtaken();
    await savePact(tx, version, provider, content, branch);

    const pact = (await findPact(tx, own)) as StoredPact;
    const events = eventsOfPublication(call.base, {
      pact,
      buildUrl,
      earlierShas: before ? [before.sha] : await findEarlierShas(tx, version, provider),
      verification: await findStandingVerification(tx, pact),
      unverifiedHead: await findUnverifiedHead(tx, pact),
    });
    const deliveries = await announce(call, services, tx, events, publicationSource(pact));
    return { pact, json: content.json, created: !before, events: events.map(({ name }) => name), deliveries };
  }

  return services.db
    .transaction(async (tx) => {
      const names = contracts.map(({ provider }) => provider);
      const [consumer, ...providers] = await ensurePacticipants(tx, [release.consumer, ...names]);
      const { version } = await saveVersion(tx, consumer, release.version, release);
      const published: Published[] = [];
      for (const [index, contract] of contracts.entries()) {
        published.push(await publish(tx, version, providers[index] as Pacticipant, contract));
      }
      return { consumer: await pacticipantNamed(tx, consumer.name), version, published };
    })
    .catch((error: unknown) => {
      if (error instanceof Overtaken) return publishRelease(call, services, release);
      throw error;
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
