import { once } from 'node:events';
import http from 'node:http';
import net, { type Socket } from 'node:net';
import tls, { type SecureContext } from 'node:tls';
import { normaliseHostname, type TlsCredentials, withoutBrackets } from '@hooklane/core';
import { LRUCache } from 'lru-cache';
import type { Deadline } from './deadline.ts';
import { classify, SendFailure } from './failure.ts';
import type { Guard } from './guard.ts';
import { portOf, type ProxyServer } from './proxy.ts';

/** Where a connection leads, and as whom. */
export interface Route {
  /** Connections and TLS sessions are shared only between routes with the same key. */
  key: string;
  url: URL;
  tls: TlsCredentials | undefined;
  proxy: ProxyServer | undefined;
}

/** Gives a socket that is ready for a request, or throws and leaves none open. */
export type Connect = (route: Route, deadline: Deadline) => Promise<Socket>;

/** Node's 250 ms gives up on a distant host. This leaves time for one lost packet. */
const NEXT_ADDRESS_AFTER_MS = 1_500;

export function createConnector(guard: Guard, contextFor: (tls?: TlsCredentials) => SecureContext): Connect {
  const sessions = new LRUCache<string, Buffer>({ max: 10_000 });

  async function secure(plain: Socket, route: Omit<Route, 'proxy'>, deadline: Deadline): Promise<Socket> {
    const host = normaliseHostname(route.tls?.serverName ?? route.url.hostname);
    try {
      const socket = tls.connect({
        socket: plain,
        host,
        servername: net.isIP(host) ? undefined : host,
        secureContext: contextFor(route.tls),
        session: sessions.get(route.key),
      });
      socket.on('session', (session: Buffer) => sessions.set(route.key, session));
      socket.on('error', () => sessions.delete(route.key));
      await reach(socket, once(socket, 'secureConnect'), deadline);
      return socket;
    } catch (error) {
      plain.destroy();
      throw classify(error, route.url.host, 'tls');
    }
  }

  async function throughProxy(url: URL, proxy: ProxyServer, deadline: Deadline): Promise<Socket> {
    await guard.screen(url, deadline);
    try {
      let socket = await dial(proxy.url, await deadline.race(guard.locate(proxy.url)), deadline);
      if (proxy.url.protocol === 'https:') {
        socket = await secure(
          socket,
          { key: `proxy ${proxy.url.host}`, url: proxy.url, tls: undefined },
          deadline,
        );
      }
      if (url.protocol === 'https:') await reach(socket, tunnel(socket, url, proxy), deadline);
      return socket;
    } catch (error) {
      deadline.throwIfEnded();
      const { kind, message } = classify(error, proxy.url.host);
      // Tenants read this, and the proxy's name is the operator's business. Every other message starts with it.
      throw new SendFailure('proxy', kind === 'proxy' ? message : message.replace(/^\S+/, 'The proxy'));
    }
  }

  return async (route, deadline) => {
    const { url, proxy } = route;
    const socket = proxy
      ? await throughProxy(url, proxy, deadline)
      : await dial(url, await guard.admit(url, deadline), deadline);
    return url.protocol === 'https:' ? secure(socket, route, deadline) : socket;
  };
}

/** Connects to one of the given addresses. The name is never looked up again, so its answer cannot change. */
async function dial(url: URL, addresses: string[], deadline: Deadline): Promise<Socket> {
  deadline.throwIfEnded();
  const answers = addresses.map((address) => ({ address, family: net.isIP(address) }));
  const socket = net.connect({
    host: withoutBrackets(url.hostname),
    port: portOf(url),
    lookup: (_name, _options, answer) => process.nextTick(answer, null, answers),
    autoSelectFamily: true,
    autoSelectFamilyAttemptTimeout: NEXT_ADDRESS_AFTER_MS,
    noDelay: true,
  });
  // Whoever uses the socket hears of its errors too. This covers the moments between two users.
  socket.on('error', () => socket.destroy());
  await reach(socket, once(socket, 'connect'), deadline);
  return socket;
}

function tunnel(socket: Socket, url: URL, proxy: ProxyServer): Promise<void> {
  const target = `${url.hostname}:${portOf(url)}`;
  const headers = { host: target, connection: 'keep-alive', ...proxy.headers };
  return new Promise((resolve, reject) => {
    http
      .request({ method: 'CONNECT', path: target, headers, createConnection: () => socket })
      .on('error', reject)
      .on('connect', ({ statusCode = 0 }) => {
        if (statusCode >= 200 && statusCode < 300) resolve();
        else reject(new SendFailure('proxy', `The proxy answered ${statusCode} when asked for ${target}`));
      })
      .end();
  });
}

/** Waits for one step of connecting, and destroys the socket if that fails or the deadline ends. */
async function reach(socket: Socket, step: Promise<unknown>, deadline: Deadline): Promise<void> {
  try {
    await deadline.race(step);
    deadline.throwIfEnded();
  } catch (error) {
    socket.destroy();
    throw error;
  }
}
