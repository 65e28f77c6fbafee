import http from 'node:http';
import https from 'node:https';
import { createSecureContext } from 'node:tls';
import got from 'got';
import { signatureOf } from '../lab/message.ts';

export type Send = (url: string, id: string, payload: string) => Promise<number>;

/**
 * got at its best by its own manual: kept-alive connections, streams, and nothing switched on that a webhook
 * does not need. `tuned` adds the undocumented workaround that Hooklane's worker uses.
 */
export function createSend(tuned: boolean, authority?: string): Send {
  // One context for every connection, and room to resume a session with each receiver.
  const tls = { secureContext: createSecureContext({ ca: authority }), maxCachedSessions: 10_000 };
  const client = got.extend({
    agent: { http: new http.Agent({ keepAlive: true }), https: new https.Agent({ keepAlive: true, ...tls }) },
    followRedirect: false,
    decompress: false,
    throwHttpErrors: false,
    timeout: { request: 10_000 },
    handlers: tuned ? [(options, next) => next(Object.assign(options, { cacheOptions: {} }))] : [],
  });

  return (url, id, payload) => {
    const body = `{"type":"invoice.paid","timestamp":"${new Date().toISOString()}","data":${payload}}`;
    const timestamp = String(Math.floor(Date.now() / 1000));
    const headers = {
      'content-type': 'application/json',
      'webhook-id': id,
      'webhook-timestamp': timestamp,
      'webhook-signature': signatureOf(id, timestamp, body),
    };
    return new Promise((resolve, reject) => {
      const stream = client.stream.post(url, { headers, body });
      stream
        .on('error', reject)
        .on('end', () => resolve(stream.response?.statusCode ?? 0))
        .resume();
    });
  };
}
