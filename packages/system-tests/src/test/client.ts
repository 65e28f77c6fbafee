import { randomUUID } from 'node:crypto';
import {
  type ReceivedRequest,
  type Receiver,
  type ReceiverHandler,
  startReceiver,
  waitFor,
} from '@hooklane/testkit';
import supertest from 'supertest';
import { responseChecker } from './conformance.ts';

export interface TestWebhook {
  uuid: string;
  /** Its place in the API: `/webhooks/UUID`. */
  href: string;
  /** Where it sends. */
  url: string;
  /** Unless its definition chose events, the one that only it gets. */
  event: string;
  /** What `POST /webhooks` answered. */
  body: any;
  /** May be replaced at any time. */
  handler: ReceiverHandler;
  requests(): ReceivedRequest[];
  /** Waits for that many requests, and gives all so far. */
  received(count?: number): Promise<ReceivedRequest[]>;
  publish(payload?: unknown, event?: object): Promise<any>;
  /** Oldest first. */
  deliveries(): Promise<any[]>;
  /** Waits until it has `count` deliveries and none is pending. Oldest first. */
  settled(count?: number): Promise<any[]>;
  /** PUTs back what a GET gives, with these members changed. */
  edit(changes: object): Promise<any>;
}

export interface Client {
  url: string;
  /** supertest, with the admin key if there is one. Every response is checked against the OpenAPI document. */
  api: ReturnType<typeof supertest.agent>;
  /** The same with another key, or with none. */
  as(key?: string): ReturnType<typeof supertest.agent>;
  receiver: Receiver;
  /** A webhook that sends to its own path of `receiver`. `definition` is merged over that, `request` too. */
  addWebhook(definition?: any, handler?: ReceiverHandler): Promise<TestWebhook>;
  /** A delivery with its payload and attempts. */
  delivery(uuid: string): Promise<any>;
}

/** What a test needs to use the API at `url`. The caller closes the `receiver`. */
export async function connectClient(url: string, adminKey?: string): Promise<Client> {
  const check = await responseChecker(url);
  const as = (key?: string) => {
    const agent = supertest.agent(url).use((request: any) => request.expect(check));
    return key ? agent.set('Authorization', `Bearer ${key}`) : agent;
  };
  const api = as(adminKey);

  const webhooks = new Map<string, TestWebhook>();
  const receiver = await startReceiver(async (request, response) => {
    const handler = webhooks.get(`/${request.path.split('/')[1]}`)?.handler ?? (() => 200);
    const status = await handler(request, response);
    return typeof status === 'number' || handler.length === 2 ? status : 200;
  });

  async function addWebhook(definition: any = {}, handler: ReceiverHandler = () => 200) {
    const name = randomUUID().slice(0, 8);
    const [path, event] = [`/${name}`, `test.${name}`];
    const subscribes = ['events', 'rules', 'firehose'].some((member) => member in definition);
    const { body } = await api
      .post('/webhooks')
      .send({
        ...(!subscribes && { events: [event] }),
        ...definition,
        request: { url: receiver.url + path, ...definition.request },
      })
      .expect((response) => {
        if (response.status !== 201) throw new Error(`The webhook was refused: ${response.text}`);
      });
    const href = `/webhooks/${body.uuid}`;

    const webhook: TestWebhook = {
      uuid: body.uuid,
      href,
      url: receiver.url + path,
      event,
      body,
      handler,
      requests: () => receiver.requests.filter((request) => request.path.startsWith(path)),
      received: (count = 1) =>
        waitFor(() => webhook.requests().length >= count && webhook.requests(), {
          message: `${count} requests`,
        }),
      async publish(payload = {}, more = {}) {
        const published = { name: event, target: definition.target, payload, ...more };
        return (await api.post('/events').send(published).expect(202)).body;
      },
      async deliveries() {
        const list = await api
          .get('/triggered-webhooks')
          .query({ webhook: body.uuid, limit: 1000 })
          .expect(200);
        return list.body._embedded.triggeredWebhooks.reverse();
      },
      settled: (count = 1) =>
        waitFor(
          async () => {
            const all = await webhook.deliveries();
            return all.length >= count && all.every(({ finishedAt }) => finishedAt) && all;
          },
          { message: `${count} finished deliveries` },
        ),
      async edit(changes) {
        const current = (await api.get(href).expect(200)).body;
        return (
          await api
            .put(href)
            .send({ ...current, ...changes })
            .expect(200)
        ).body;
      },
    };
    webhooks.set(path, webhook);
    return webhook;
  }

  const delivery = async (uuid: string) => (await api.get(`/triggered-webhooks/${uuid}`).expect(200)).body;
  return { url, api, as, receiver, addWebhook, delivery };
}
