import {
  buildRequest,
  type BuiltRequest,
  type Delivery,
  type Exchange,
  type Keyring,
  messageOf,
  transcribe,
  type Webhook,
} from '@hooklane/core';
import { VERSION } from '@hooklane/runtime';
import type { Sender } from '../sending/sender.ts';
import type { Hold } from './leases.ts';

export interface Attempt {
  exchange: Exchange;
  durationMs: number;
  /** Redacted and sealed. */
  transcript: Buffer;
}

/** Renders, signs and sends one request. Undefined if the lease ran out first, and nothing was sent. */
export async function makeAttempt(
  { sender, keyring }: { sender: Sender; keyring: Keyring },
  webhook: Webhook,
  delivery: Delivery,
  hold: Hold,
  timeoutMs: number,
): Promise<Attempt | undefined> {
  let request: BuiltRequest;
  try {
    request = buildRequest(webhook, delivery, Date.now(), VERSION);
  } catch (error) {
    // Rendering is pure, so whatever stops it now would stop it on every retry.
    const exchange: Exchange = { error: { kind: 'template', message: messageOf(error) } };
    return { exchange, durationMs: 0, transcript: keyring.seal('{}') };
  }
  if (!hold.isValid()) return undefined;

  const startedAt = performance.now();
  const exchange = await sender.send(request, { timeoutMs, signal: hold.signal, confirm: hold.isValid });
  const durationMs = performance.now() - startedAt;
  return {
    exchange,
    durationMs,
    transcript: keyring.seal(JSON.stringify(transcribe(webhook, request, exchange))),
  };
}
