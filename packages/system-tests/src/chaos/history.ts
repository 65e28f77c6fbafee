// What a run writes down for the ledger. Times are epoch milliseconds.
import type { FaultKind } from './schedule.ts';

export interface Subscriber {
  name: string;
  topic: string;
  ordered: boolean;
}

/** An event that got a 202, or that the queue took as a job. */
export interface Published {
  topic: string;
  /** On a topic with ordered webhooks, an event is only sent once those before it have their 202. */
  number: number;
  /** It was a job that Postgres did not hold yet when Redis lost its data, so nothing was promised. */
  forfeited?: boolean;
}

/** One request, as the receiver saw it. */
export interface Call {
  webhook: string;
  number: number;
  /** By its `webhook-timestamp`, so rounded down to a second. */
  signedAt: number;
  startedAt: number;
  /** When it was answered, or its connection closed. Infinity until then. */
  endedAt: number;
  /** The receiver chose to answer 500, so the next request is a retry and not a repeat. */
  refused: boolean;
}

export interface Fault {
  kind: FaultKind;
  startedAt: number;
  endedAt: number;
  /** For a fault of one worker: the webhooks whose lanes it held once it was struck, as Postgres said `at`. */
  held?: { webhooks: string[]; at: number };
}

export interface History {
  webhooks: Subscriber[];
  events: Published[];
  /** In order of arrival. */
  calls: Call[];
  faults: Fault[];
  /** Breaches that need no ledger, such as a process that ended by itself. */
  mishaps: string[];
}
