import { randomUUID } from 'node:crypto';
import type { ReceivedRequest, Receiver } from './receiver.ts';
import { waitFor } from './wait-for.ts';

/** The settings that let a server with the production defaults call a test's receiver. */
export const ALLOW_LOOPBACK = { HOOKLANE_SCHEME_WHITELIST: 'http', HOOKLANE_ALLOWED_NETWORKS: '127.0.0.1' };

/** A running API, as its users reach it. */
export interface Served {
  url: string;
  key?: string;
}

async function post({ url, key }: Served, path: string, body: object): Promise<void> {
  const response = await fetch(url + path, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...(key && { authorization: `Bearer ${key}` }) },
    body: JSON.stringify(body),
  });
  const answer = await response.text();
  if (!response.ok) throw new Error(`POST ${path} answered ${response.status}: ${answer}`);
}

/** Adds a webhook for `receiver`, and returns the name of the events that it alone gets. */
export async function subscribe(api: Served, receiver: Receiver): Promise<string> {
  const name = `test.${randomUUID()}`;
  await post(api, '/webhooks', { events: [name], request: { url: `${receiver.url}/${name}` } });
  return name;
}

/** Publishes one event, to a new webhook unless `name` is from `subscribe`, and waits for it to arrive. */
export async function deliverEvent(api: Served, receiver: Receiver, name?: string): Promise<ReceivedRequest> {
  const marker = randomUUID();
  await post(api, '/events', { name: name ?? (await subscribe(api, receiver)), payload: { marker } });
  return waitFor(() => receiver.requests.find(({ text }) => text.includes(marker)), {
    message: 'the event to reach the receiver',
  });
}
