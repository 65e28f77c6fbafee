import {
  ConflictError,
  Faults,
  LIMITS,
  type NewEvent,
  sameContent,
  timeOrderedUuid,
  TooLargeError,
  ValidationError,
} from '@hooklane/core';
import type { EventRecord, LaneId, Origin, PlannedEvent } from '@hooklane/store';
import type { Routes } from './router.ts';

export interface Submission extends NewEvent, Origin {
  /** The lane that an operational event is about, which does not get it. Such an event is only stored if heard. */
  about?: LaneId;
}

/** Events that are stored all together or not at all. */
export interface Publication {
  events: Submission[];
  /** Whether faults are named `events.3.payload` rather than `payload`. */
  batch?: boolean;
}

export interface Receipt {
  id: string;
  target?: string;
  duplicate: boolean;
  deliveries: number;
}

export interface Plan {
  toStore: PlannedEvent[];
  /** For each publication, a receipt for each event, or why it is refused. */
  results: (Receipt[] | Error)[];
}

interface Accepted {
  event: NewEvent & { erasedAt?: Date };
  deliveries: number;
}

const identityOf = ({ id, target = '' }: NewEvent): string => `${target}\n${id}`;

/** Decides what each publication of a group comes to. `known` holds stored events whose ids appear in it. */
export function plan(publications: Publication[], routes: Routes, known: EventRecord[], now: number): Plan {
  const accepted = new Map<string, Accepted>(
    known.map((event) => [identityOf(event), { event, deliveries: event.deliveryCount }]),
  );
  const toStore: PlannedEvent[] = [];
  let deliveryCount = 0;

  function planPublication({ events, batch }: Publication): Receipt[] | Error {
    const faults = new Faults();
    const own = new Map<string, Accepted>();
    const planned: PlannedEvent[] = [];
    const receipts: Receipt[] = [];

    for (const [index, event] of events.entries()) {
      const { id, target, about } = event;
      const earlier =
        id === undefined ? undefined : (own.get(identityOf(event)) ?? accepted.get(identityOf(event)));
      if (earlier && id !== undefined) {
        // A payload that has been erased can no longer contradict another.
        const { payload } = earlier.event.erasedAt ? event : earlier.event;
        if (!sameContent({ ...earlier.event, payload }, event))
          return conflict(id, batch ? index : undefined);
        receipts.push({ id, target, duplicate: true, deliveries: earlier.deliveries });
        continue;
      }
      if (!about)
        routes.payloadCheckFor(event)?.(event.payload, faults, batch ? `events.${index}.payload` : 'payload');
      const uuid = timeOrderedUuid(now, toStore.length + planned.length);
      const deliveries = routes.deliveriesFor(event).filter(({ lane }) => lane !== about);
      countDeliveries(deliveries.length, toStore.length + planned.length);
      if (!about || deliveries.length > 0) planned.push({ uuid, event, deliveries });
      if (id !== undefined) own.set(identityOf(event), { event, deliveries: deliveries.length });
      receipts.push({ id: id ?? uuid, target, duplicate: false, deliveries: deliveries.length });
    }

    if (Object.keys(faults.errors).length > 0) return new ValidationError(faults.errors);
    toStore.push(...planned);
    for (const [identity, entry] of own) accepted.set(identity, entry);
    return receipts;
  }

  /** A publication of this size is planned alone. One event is never refused for it. */
  function countDeliveries(count: number, eventsBefore: number): void {
    deliveryCount += count;
    if (deliveryCount <= LIMITS.batchDeliveries || eventsBefore === 0) return;
    throw new TooLargeError(
      `A batch may make at most ${LIMITS.batchDeliveries.toLocaleString('en')} deliveries: send smaller batches`,
    );
  }

  return { toStore, results: publications.map(planPublication) };
}

function conflict(id: string, index: number | undefined): ConflictError {
  const place = index === undefined ? '' : ` (events.${index})`;
  return new ConflictError(
    `The id ${JSON.stringify(id)}${place} was already used for an event with other content: use a new id for a new event`,
  );
}
