import {
  contentOf,
  eventsOfPublication,
  type JsonText,
  mergePacts,
  type NewEvent,
  type PactContent,
  publicationSource,
  validTraceparent,
} from '@hooklane/core';
import {
  ensurePacticipants,
  findEarlierShas,
  findPact,
  findStandingVerification,
  findUnverifiedHead,
  type Pacticipant,
  readPactJson,
  savePact,
  saveVersion,
  type StoredPact,
  type Transaction,
  type Version,
} from '@hooklane/store';
import type { Call } from '../http/route.ts';
import type { Services } from '../services.ts';
import { pacticipantNamed } from './find.ts';

export interface Contract {
  provider: string;
  content: PactContent;
  /** Whether it adds to the pact that the version already has, rather than replaces it. */
  merge: boolean;
}

/** The pacts of one consumer version. */
export interface Release {
  consumer: string;
  version: string;
  branch?: string;
  tags?: string[];
  buildUrl?: string;
  contracts: Contract[];
}

export interface Published {
  pact: StoredPact;
  json: JsonText;
  /** Whether the version had no pact with this provider before. */
  created: boolean;
  events: string[];
  deliveries: number;
}

/** Stores the pacts and the events that follow from them: all or nothing. */
export function publishRelease(
  call: Call<never>,
  services: Services,
  release: Release,
): Promise<{ consumer: Pacticipant; version: Version; published: Published[] }> {
  const { branch, buildUrl, contracts } = release;

  async function publish(
    tx: Transaction,
    version: Version,
    provider: Pacticipant,
    { content: given, merge }: Contract,
  ): Promise<Published> {
    const own = { consumer: { name: release.consumer }, provider, version: version.number };
    const before = await findPact(tx, own);
    const stored = merge && before && (await readPactJson(tx, before));
    const merged = stored && mergePacts(stored, given.json);
    const content = merged ? contentOf(merged, merged, services.settings.pactSemanticEquality) : given;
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

  return services.db.transaction(async (tx) => {
    const names = contracts.map(({ provider }) => provider);
    const [consumer, ...providers] = await ensurePacticipants(tx, [release.consumer, ...names]);
    const { version } = await saveVersion(tx, consumer, release.version, release);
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
