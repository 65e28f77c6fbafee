// The seam between a lane and whatever takes its deliveries. A lane knows only what is declared here.
import type { Answer, Delivery, ErrorKind, RetryPolicy, Transcript, Webhook } from '@hooklane/core';

/** A kind of receiver, such as HTTP. A worker has one of each, which owns the connections. */
export interface Destination {
  channelTo(webhook: Webhook, policy: RetryPolicy): Channel;
  close(): void;
}

/** The way to one webhook's receiver, as the webhook is now. */
export interface Channel {
  /** An answer speaks for the address that gave it, and not for one that the webhook has been given since. */
  address: string;
  /** The memory that it needs once it has been used, beyond the webhook's own text. */
  bytes: number;
  /** What a delivery adds to the size of a batch. */
  sizeInBatch(delivery: Delivery): number;
  /** Renders and signs one request. It never throws: deliveries that make no request are answered `not sent`. */
  prepare(deliveries: Delivery[]): Message;
}

export interface Message {
  /** The memory that it holds until it is answered. */
  bytes: number;
  /** Sends it at most once, and never rejects. When it resolves, nothing of it is still in flight. */
  send(options: SendOptions): Promise<Reply>;
}

export interface SendOptions {
  signal: AbortSignal;
  /** Asked just before the first byte is written. False cancels the request. */
  confirm(): boolean;
  /** Asks for memory to read a large answer, and says whether there is that much now. */
  reserve(bytes: number): boolean;
}

export interface Reply {
  /** One for each delivery, in their order. */
  answers: Answer[];
  /** The rest is for the attempt's record. */
  statusCode?: number;
  errorKind?: ErrorKind;
  transcript: Transcript;
}
