/**
 * What a destination says about one delivery. The lane's policy knows these answers, and nothing of any protocol.
 * An `error` goes to logs and to read keys, so it holds no secret. `afterMs` is a wait that the receiver asked for.
 */
export type Answer =
  | { kind: 'taken' }
  /** It failed, and may succeed later. */
  | { kind: 'retry'; error: string; afterMs?: number }
  /** The same, and the receiver wants fewer requests from the whole lane. */
  | { kind: 'slow down'; error: string; afterMs?: number }
  /** The receiver works, and will never take this delivery. */
  | { kind: 'refused'; error: string }
  /** The batch was refused as a whole, and its parts may do better. */
  | { kind: 'split'; error: string }
  /** The receiver wants no more deliveries at all. `why` becomes the reason for which the webhook is disabled. */
  | { kind: 'gone'; error: string; why: string }
  /** It was cut off through no fault of the receiver's, which may or may not have got it. */
  | { kind: 'interrupted'; error: string }
  /** It could not be sent, and another try would end in the same way. */
  | { kind: 'not sent'; error: string; reason: 'blocked' | 'template' };
