// What a run writes down, for `checkPromises` to judge. Times are epoch milliseconds.
import type { FaultKind } from './schedule.ts';

/** How a webhook's lane is set up. */
export interface LaneOptions {
  ordered: boolean;
  concurrency: number;
  /** The most events in a request. With 1 it has no batches. */
  batch: number;
}

export interface Subscriber extends LaneOptions {
  name: string;
  topic: string;
  /** How many ordering keys the topic's events go round, by their numbers. */
  keys: number;
}

/** An event that an API accepted, that the queue took as a job, or that was committed to the outbox. */
export interface Published {
  topic: string;
  /** From 1. On a topic with ordered webhooks, an event is only sent once those before it are accepted. */
  number: number;
  /** It was a job that Postgres did not hold yet when Redis lost its data, so nothing was promised. */
  forfeited?: boolean;
}

/** One request, as the receiver saw it. */
export interface Call {
  webhook: string;
  /** Of its events, in their order. */
  numbers: number[];
  /** For each of them, a hash of its delivery's id. */
  ids: number[];
  /** By its `webhook-timestamp`, so rounded down to a second. */
  signedAt: number;
  startedAt: number;
  /** When it was answered, or its connection closed. Infinity until then. */
  endedAt: number;
  /** The receiver chose to answer 500, so the next request is a retry and not a repeat. */
  refused: boolean;
}

/** How the database went back in time, from a comparison of the one that was given up with the one in its place. */
export interface Rewind {
  /** The services had no database from `cutAt`, and had the earlier one from `at`. */
  cutAt: number;
  at: number;
  /** By webhook, the events whose deliveries had ended and are pending again. */
  undone: Record<string, number[]>;
  /** By topic, the events that the earlier database lacks. The application publishes them again. */
  gone: Record<string, number[]>;
  /** The webhooks that had nothing pending, and were given a new event straight afterwards. */
  idle: string[];
  /** The webhooks whose lanes were under the same lease in both databases. */
  sameLease: string[];
}

export interface Fault {
  kind: FaultKind;
  startedAt: number;
  endedAt: number;
  /** For a fault of one worker: the webhooks whose lanes it held once it was struck, as Postgres said `at`. */
  held?: { webhooks: string[]; at: number };
  rewind?: Rewind;
  /** For locked lanes: the webhooks that were not locked, and had to get `event` before the lock ended. */
  lock?: { bystanders: string[]; event: number; until: number };
}

export interface History {
  leaseMs: number;
  webhooks: Subscriber[];
  events: Published[];
  /** In order of arrival. */
  calls: Call[];
  faults: Fault[];
  /** Breaches that are plain as they happen, such as a process that ended by itself. */
  mishaps: string[];
  /** What was found stranded or wrong in the queue, after a fault or at the end. */
  stranded: string[];
  /** What the services logged as warnings and errors. No check reads it: it helps to explain a breach. */
  warnings: string[];
}
