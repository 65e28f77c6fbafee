import { randomUUID } from 'node:crypto';
import type { ROUTES } from '@hooklane/api';
import type { Client } from './client.ts';

export type Route = (typeof ROUTES)[number];

/** The ids of one of each thing that a path can name. */
export interface Resources {
  /** Part of every name and payload among them. */
  mark: string;
  url: string;
  webhook: string;
  event: string;
  delivery: string;
  key: string;
  link: string;
  run: string;
  /** Of the pact between `${mark}-web` and `${mark}-api`, which is the operator's. */
  sha: string;
  /** Svix's names. They name nothing until `withApplication` has made them. */
  svix?: Record<'app' | 'endpoint' | 'message' | 'attempt', string>;
}

const NOT_IN_SVIX = {
  app: 'absent',
  endpoint: 'absent',
  message: 'absent',
  attempt: `atmpt_${'1'.repeat(27)}`,
};

export const nameOf = ({ method, path }: Route) => `${method} ${path}`;

export function absentResources({ receiver }: Client): Resources {
  const id = randomUUID();
  const ids = { webhook: id, event: id, delivery: id, key: id, link: id, run: id };
  return { mark: 'absent', url: receiver.url, ...ids, sha: '0'.repeat(40) };
}

export async function createKey({ api }: Client, scopes: string[], target?: string, name = scopes.join()) {
  return (await api.post('/api-keys').send({ name, scopes, target }).expect(201)).body as {
    id: string;
    key: string;
  };
}

export async function createLink({ api }: Pick<Client, 'api'>, target: string, more?: object) {
  const { body } = await api
    .post('/portal-links')
    .send({ target, ...more })
    .expect(201);
  return body as { id: string; url: string; token: string; expiresAt: string };
}

export async function createResources(client: Client, mark: string, target?: string): Promise<Resources> {
  const webhook = await client.addWebhook({ target, description: mark, events: [`${mark}.*`] });
  const { id: event } = await webhook.publish({ mark }, { id: `${mark}-1`, name: `${mark}.made` });
  const [{ uuid: delivery }] = await webhook.deliveries();
  const { id: key } = await createKey(client, ['read'], target, mark);
  const { id: link } = await createLink(client, target ?? mark);
  await client.api.post(`${webhook.href}/replay`).send({ until: '2020-01-01' }).expect(202);
  const [{ id: run }] = (await client.api.get('/runs').query({ webhook: webhook.uuid })).body._embedded.runs;
  const pact = await client.api
    .put(`/pacts/provider/${mark}-api/consumer/${mark}-web/version/1`)
    .send({ interactions: [{ description: mark }] })
    .expect(201);
  const { name: sha, href } = pact.body._links['pb:pact-version'];
  await client.api
    .post(`${new URL(href).pathname}/verification-results`)
    .send({ success: true, providerApplicationVersion: '1' })
    .expect(201);
  return { mark, url: webhook.url, webhook: webhook.uuid, event, delivery, key, link, run, sha };
}

/** Adds an application of Svix's, with an endpoint and a message for it. */
export async function withApplication({ api }: Client, resources: Resources): Promise<Resources> {
  const { mark, url } = resources;
  const [app, eventType] = [`/api/v1/app/${mark}`, `svix.${mark}`];
  await api.put(app).send({ name: mark }).expect(201);
  const endpoint = await api
    .post(`${app}/endpoint`)
    .send({ url, description: mark, eventTypes: [eventType] })
    .expect(201);
  const message = await api.post(`${app}/msg`).send({ eventType, payload: { mark } }).expect(202);
  return {
    ...resources,
    svix: { ...NOT_IN_SVIX, app: mark, endpoint: endpoint.body.id, message: message.body.id },
  };
}

/** The value of each parameter in a route's path. */
export function paramsOf({ path }: Route, resources: Resources): Record<string, string> {
  const { mark, webhook, event, delivery, key, link, run, sha } = resources;
  return {
    uuid: path.startsWith('/triggered-webhooks') ? delivery : webhook,
    id: { 'api-keys': key, 'portal-links': link, runs: run }[path.split('/')[1]!] ?? event,
    name: `${mark}.made`,
    consumer: `${mark}-web`,
    provider: `${mark}-api`,
    pacticipant: `${mark}-web`,
    label: mark,
    version: '1',
    sha,
    number: '1',
    metadata: 'e30',
    relation: 'webhooks',
    type: 'validation-error',
    ...(resources.svix ?? NOT_IN_SVIX),
  };
}

export function pathOf(route: Route, resources: Resources, params = paramsOf(route, resources)): string {
  return route.path.replace(/:(\w+)/g, (_, name) => {
    if (params[name] === undefined) throw new Error(`paramsOf lacks :${name}, for ${nameOf(route)}`);
    return params[name];
  });
}
