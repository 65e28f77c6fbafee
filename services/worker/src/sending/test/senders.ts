import { type Exchange, type OutgoingRequest, parseHostWhitelist, parseNetworks } from '@hooklane/core';
import { createSender, type Sender, type SenderOptions, type SendOptions } from '../sender.ts';
import { stopServers } from './servers.ts';

type Extras = Partial<Omit<OutgoingRequest, 'url'>> & Partial<SendOptions>;
export type Send = (url: string, extras?: Extras) => Promise<Exchange>;

const senders: Sender[] = [];

/** A sender that may call loopback, and for which every name resolves there. */
export function testSender(
  options: Partial<SenderOptions> & { hosts?: string[]; schemes?: string[] } = {},
): Send {
  const { hosts = [], schemes = ['http', 'https'], ...overrides } = options;
  const sender = createSender({
    whitelists: {
      schemes,
      methods: ['POST', 'GET', 'HEAD', 'PUT', 'DELETE'],
      hosts: parseHostWhitelist(hosts),
    },
    allowedNetworks: parseNetworks(['127.0.0.1']),
    proxy: { noProxy: [] },
    extraCaCertificates: [],
    resolve: async () => ['127.0.0.1'],
    ...overrides,
  });
  senders.push(sender);
  return (url, { timeoutMs = 30_000, signal = new AbortController().signal, confirm, ...request } = {}) =>
    sender.send(
      { method: 'POST', url: new URL(url), headers: {}, body: Buffer.from('{}'), ...request },
      { timeoutMs, signal, confirm },
    );
}

export async function cleanUp(): Promise<void> {
  for (const sender of senders.splice(0)) sender.close();
  await stopServers();
}

export const never = (): Promise<never> => new Promise(() => undefined);

export function failWith(code: string): Promise<never> {
  return Promise.reject(Object.assign(new Error(code), { code }));
}
