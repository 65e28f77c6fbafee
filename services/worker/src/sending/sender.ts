/**
 * Everything between "here are the bytes" and "here is what the receiver said".
 *
 * A send checks the whitelists, gets a token if it needs one (oauth2.ts) and makes one round trip
 * (round-trip.ts) on a pooled connection (pool.ts). Only connect.ts opens connections, and only past guard.ts.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import {
  checkHostHeader,
  checkMethod,
  checkUrl,
  describeRedirect,
  mayShowResponses,
  type ShowResponses,
  type Exchange,
  type Network,
  type OutgoingRequest,
  type ReceivedResponse,
  type Whitelists,
} from '@hooklane/core';
import { createConnector } from './connect.ts';
import { Deadline } from './deadline.ts';
import { describeResponse } from './describe-response.ts';
import { classify, SendFailure } from './failure.ts';
import { createGuard } from './guard.ts';
import { createTokens } from './oauth2.ts';
import { ConnectionPool } from './pool.ts';
import { createProxyChooser, type ProxySettings } from './proxy.ts';
import { createResolver, type Resolve } from './resolver.ts';
import { type AwaitMemory, roundTrip, type Transport } from './round-trip.ts';
import { createSecureContexts, fingerprint } from './secure-contexts.ts';

export interface SenderOptions {
  whitelists: Whitelists;
  /** Non-public ranges that may be connected to, besides the host whitelist's IP and CIDR entries. */
  allowedNetworks: Network[];
  proxy: ProxySettings;
  /** PEM texts, trusted in addition to Node's roots. */
  extraCaCertificates: string[];
  /** Whether a redirect's message may quote its Location. Default: `whitelisted`. */
  showResponses?: ShowResponses;
  /** Default: the hosts file and DNS. */
  resolve?: Resolve;
}

export interface SendOptions {
  timeoutMs: number;
  signal: AbortSignal;
  /** Asked just before the first byte is written. False cancels the request. */
  confirm?: () => boolean;
  /** Asked before more of an answer is read than usual. Reading waits until it says yes, or until the timeout. */
  reserve?: (bytes: number) => boolean;
}

export interface Sender {
  /** Sends the request at most once, and never rejects. When it resolves, nothing of it is still in flight. */
  send(request: OutgoingRequest, options: SendOptions): Promise<Exchange>;
  close(): void;
}

const MEMORY_PAUSE_MS = 20;

export function createSender(options: SenderOptions): Sender {
  const { allowedNetworks, showResponses = 'whitelisted', resolve = createResolver() } = options;
  // Tenants read these messages.
  const whitelists = { ...options.whitelists, unlisted: true };
  const showsResponses = mayShowResponses(showResponses, whitelists.hosts.entries);
  const guard = createGuard(resolve, [...allowedNetworks, ...whitelists.hosts.networks]);
  const connect = createConnector(guard, createSecureContexts(options.extraCaCertificates));
  const proxyFor = createProxyChooser(options.proxy);
  const pool = new ConnectionPool();
  const tokens = createTokens((request, deadline) => {
    refuse('request.oauth2.tokenUrl', checkUrl(whitelists, request.url));
    return call(request, deadline);
  });

  async function call(
    request: OutgoingRequest,
    deadline: Deadline,
    awaitMemory?: AwaitMemory,
  ): Promise<ReceivedResponse> {
    const { url, tls } = request;
    const proxy = proxyFor(url);
    // A proxy tunnels https, but reads an http request and forwards it.
    const forwarder = url.protocol === 'http:' ? proxy : undefined;
    const key = `${url.origin} ${fingerprint(tls)}`;
    const transport: Transport = {
      agent: pool,
      path: (forwarder ? url.origin : '') + url.pathname + url.search,
      poolKey: key,
      open: () => connect({ key, url, tls, proxy }, deadline),
    };
    const headers = { host: url.host, ...request.headers, ...forwarder?.headers };
    const raw = await roundTrip({ ...request, headers }, transport, deadline, awaitMemory);
    if (forwarder && raw.head.statusCode === 407) {
      throw new SendFailure('proxy', 'The proxy answered 407: check the credentials in HTTP_PROXY');
    }
    // A small answer may be large once it is decompressed.
    if (awaitMemory && raw.head.headers['content-encoding']) await awaitMemory();
    return describeResponse(raw);
  }

  async function authorise(
    request: OutgoingRequest,
    deadline: Deadline,
    secrets: string[],
    awaitMemory?: AwaitMemory,
  ): Promise<ReceivedResponse> {
    if (!request.oauth2) return call(request, deadline, awaitMemory);
    const client = { oauth2: request.oauth2, tls: request.tls, receiver: request.url.host };
    const token = await tokens.get(client, deadline);
    secrets.push(token);
    const headers = { ...request.headers, authorization: `Bearer ${token}` };
    const response = await call({ ...request, headers }, deadline, awaitMemory);
    if (response.status === 401) tokens.drop(client, token);
    return response;
  }

  return {
    async send(request, { timeoutMs, signal, confirm, reserve }) {
      const deadline = new Deadline(timeoutMs, signal, confirm);
      const secrets = [...(proxyFor(request.url)?.secrets ?? [])];
      let exchange: Exchange;
      try {
        refuse('request.method', checkMethod(whitelists, request.method));
        refuse('request.url', checkUrl(whitelists, request.url));
        const { host } = request.headers;
        if (host !== undefined) refuse('request.headers.Host', checkHostHeader(whitelists, host));
        const response = await authorise(request, deadline, secrets, memoryFor(request, deadline, reserve));
        const redirect = describeRedirect(response, request.url, showsResponses);
        exchange = redirect ? { response, redirect } : { response };
      } catch (error) {
        exchange = { error: classify(error, request.url.host).toExchangeError() };
      }
      deadline.clear();
      if (secrets.length > 0) exchange.credentials = secrets;
      return exchange;
    },
    close: () => pool.destroy(),
  };
}

/** Undefined for a request whose answer is only read as far as it is recorded. */
function memoryFor(
  { answerBytes }: OutgoingRequest,
  deadline: Deadline,
  reserve: SendOptions['reserve'],
): AwaitMemory | undefined {
  if (!answerBytes || !reserve) return undefined;
  async function wait(): Promise<void> {
    for (; !reserve!(answerBytes!); await sleep(MEMORY_PAUSE_MS)) deadline.throwIfEnded();
  }
  let granted: Promise<void> | undefined;
  return () => (granted ??= wait());
}

function refuse(field: string, refusal: string | undefined): void {
  if (refusal) throw new SendFailure('blocked', `${field} ${refusal}`);
}
