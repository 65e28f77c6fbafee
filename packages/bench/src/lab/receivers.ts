import { createCertificateAuthority } from '@hooklane/testkit';
import { nextMessage, startChild } from './child.ts';
import type { Arrivals, ReceiverOptions } from './receiver-process.ts';

export interface Receivers {
  /** One for each receiver. */
  urls: [string, ...string[]];
  /** The certificate of the authority that vouches for them, if they speak TLS. */
  authority?: string;
  /** Runs `send`, and resolves once `count` different deliveries have arrived, each once and well signed. */
  receive(count: number, send: () => Promise<unknown>): Promise<Arrivals>;
  stop(): Promise<void>;
}

const SLOWEST_RATE = 5;

/** One receiver that answers at once, or `tlsCount` that behave as those in the field do. */
export async function startReceivers(tlsCount?: number): Promise<Receivers> {
  const authority = tlsCount ? await createCertificateAuthority() : undefined;
  const options: ReceiverOptions = { count: tlsCount ?? 1, tls: await authority?.issue() };
  const child = await startChild<Receivers['urls']>(new URL('receiver-process.ts', import.meta.url), options);

  async function receive(count: number, send: () => Promise<unknown>): Promise<Arrivals> {
    child.process.send(count);
    await nextMessage(child.process);
    const timeoutMs = Math.min(60_000 + (count * 1000) / SLOWEST_RATE, 3_600_000);
    const [arrivals] = await Promise.all([nextMessage<Arrivals>(child.process, timeoutMs), send()]);
    const { repeats, badSignatures } = arrivals;
    if (repeats + badSignatures === 0) return arrivals;
    throw new Error(`${repeats} deliveries came twice, and ${badSignatures} requests were badly signed`);
  }
  return { urls: child.greeting, authority: authority?.cert, receive, stop: child.stop };
}
