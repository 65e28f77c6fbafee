import { basename } from 'node:path';
import { type Client, ConflictError, type Receipt, TooLargeError, ValidationError } from '@hooklane/client';
import { type JsonText, LIMITS, members, objectOf, toJson, valueAt } from '@hooklane/core';
import type { Output } from './command.ts';
import { createEventIds } from './event-ids.ts';
import { EXIT, located } from './failure.ts';
import { openInput } from './input.ts';
import { counted, print, printJson, warn } from './output.ts';
import { createProgress } from './progress.ts';
import { readEvents } from './read-events.ts';

interface Outgoing {
  place: string;
  json: JsonText;
}

interface Outcomes {
  stored(receipts: Receipt[]): void;
  refused(place: string, fault: string): void;
}

/** A long run should outlast a restart of the API. */
const PATIENT = { retries: 5 };

function* batchesOf(events: Outgoing[]): Generator<Outgoing[]> {
  let batch: Outgoing[] = [];
  let bytes = 0;
  for (const event of events) {
    const size = Buffer.byteLength(event.json) + 1;
    // Half the limit is plenty for speed, and leaves room for the brackets.
    if (batch.length === LIMITS.batchEvents || (batch.length > 0 && bytes + size > LIMITS.batchBytes / 2)) {
      yield batch;
      [batch, bytes] = [[], 0];
    }
    batch.push(event);
    bytes += size;
  }
  if (batch.length > 0) yield batch;
}

/** The faults that a refusal names, by the index of their event. */
function faultsByIndex(error: unknown): Map<number, string> {
  const faults = new Map<number, string>();
  for (const [name, messages] of Object.entries(error instanceof ValidationError ? error.errors : {})) {
    const [, index, field] = /^events\.(\d+)\.?(.*)/s.exec(name) ?? [];
    const fault = `${field} ${messages.join(', and ')}`.trim();
    if (index) faults.set(+index, [faults.get(+index), fault].filter(Boolean).join('; '));
  }
  return faults;
}

/** A batch is stored whole or not at all, so a refused one goes again without its bad events, or in halves. */
async function send(client: Client, batch: Outgoing[], outcomes: Outcomes): Promise<void> {
  if (batch.length === 0) return;
  try {
    const events = batch.map(({ json }) => json);
    const { publish, publishBatch } = client.events;
    // Sent alone, an event is refused in words that speak of no batch.
    outcomes.stored(
      batch.length > 1 ? await publishBatch(events, PATIENT) : [await publish(events[0]!, PATIENT)],
    );
  } catch (error) {
    if (!(
      error instanceof ValidationError ||
      error instanceof ConflictError ||
      error instanceof TooLargeError
    )) {
      throw located(`Stopped at ${batch[0]!.place}; running the same command again is safe`, error);
    }
    if (batch.length === 1) return outcomes.refused(batch[0]!.place, error.message);
    const faults = faultsByIndex(error);
    for (const [index, fault] of faults) outcomes.refused(batch[index]!.place, fault);
    const rest = batch.filter((_, index) => !faults.has(index));
    const half = faults.size > 0 ? rest.length : Math.ceil(rest.length / 2);
    await send(client, rest.slice(0, half), outcomes);
    await send(client, rest.slice(half), outcomes);
  }
}

export async function publishFile(
  client: Client,
  path: string,
  options: Output & { run?: string },
): Promise<number> {
  const input = await openInput(path);
  const idFor = createEventIds(options.run ?? (input.size === undefined ? '-' : basename(path)));
  const withId = (json: JsonText): JsonText =>
    (valueAt(json, ['id']) ?? 'null') !== 'null'
      ? json
      : objectOf([...[...members(json)].filter(([name]) => name !== 'id'), ['id', toJson(idFor(json))]]);

  const progress = createProgress(process.stderr);
  const totals = { published: 0, duplicates: 0, refused: 0, deliveries: 0 };
  const outcomes: Outcomes = {
    stored(receipts) {
      for (const { duplicate, deliveries } of receipts) {
        totals[duplicate ? 'duplicates' : 'published']++;
        if (!duplicate) totals.deliveries += deliveries;
      }
    },
    refused(place, fault) {
      totals.refused++;
      progress.clear();
      warn(`error: ${input.name}, ${place}: ${fault}`);
    },
  };

  try {
    let position = 0;
    for await (const { entries, bytesRead } of readEvents(input)) {
      const events: Outgoing[] = [];
      for (const entry of entries) {
        if (entry.fault === undefined) events.push({ place: entry.place, json: withId(entry.json) });
        else outcomes.refused(entry.place, entry.fault);
      }
      const bytesPerEvent = (bytesRead - position) / events.length;
      for (const batch of batchesOf(events)) {
        await send(client, batch, outcomes);
        position += bytesPerEvent * batch.length;
        progress.show(totals.published + totals.duplicates, input.size && Math.round(position) / input.size);
      }
    }
  } finally {
    progress.clear();
  }

  const { published, duplicates, refused, deliveries } = totals;
  if (options.json) printJson(totals);
  else {
    print(
      `Published ${counted(published, 'event')}, with ${counted(deliveries, 'delivery', 'deliveries')}.` +
        (duplicates > 0 ? ` Skipped ${counted(duplicates, 'event')} published before.` : '') +
        (refused > 0 ? ` Refused ${counted(refused, 'event')}.` : ''),
    );
  }
  return refused > 0 ? EXIT.badInput : 0;
}
