import { ROUTES } from '@hooklane/api';
import { rawRequest, waitFor } from '@hooklane/testkit';
import { Validator } from '@seriousme/openapi-schema-validator';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { absentResources, pathOf } from '../test/resources.ts';
import { useStack } from '../test/stack.ts';

const stack = useStack();
const PROBLEM = 'application/problem+json';

describe('an error', () => {
  const faulty = { name: '', colour: 'red', consumer: {} };

  test('has every fault at once, or else one message', async () => {
    await stack.api
      .post('/events')
      .send(faulty)
      .expect(400, {
        errors: {
          name: ['cannot be blank'],
          colour: ['is not a known member'],
          'consumer.name': ['is missing'],
        },
      });
    const { body } = await stack.api.get('/events?limit=1001&lmit=1').expect(400);
    expect(Object.keys(body.errors).sort()).toEqual(['limit', 'lmit']);
    await stack.api.get('/events/absent').expect(404, { error: 'No event with this id was found' });
    await stack.api.get('/nowhere').expect(404, { error: 'No route at this address was found' });
  });

  test('follows RFC 9457 for a caller that accepts it', async () => {
    const invalid = await stack.api.post('/events').accept(`${PROBLEM}, application/json`).send(faulty);
    expect(invalid).toMatchObject({ status: 400, type: PROBLEM, body: { status: 400, instance: '/events' } });
    expect(invalid.body.errors).toContainEqual(
      expect.objectContaining({ pointer: '/consumer/name', detail: 'is missing' }),
    );
    await stack.api.get('/events/absent').accept(PROBLEM).expect(404, {
      type: 'about:blank',
      title: 'Not Found',
      status: 404,
      detail: 'No event with this id was found',
      instance: '/events/absent',
    });
  });
});

test('every address lists its methods for OPTIONS, and with a 405 for any other', async () => {
  for (const route of ROUTES) {
    const path = pathOf(route, absentResources(stack));
    const options = await rawRequest(stack.url, { method: 'OPTIONS', path });
    const other = await rawRequest(stack.url, { method: 'PROPFIND', path });
    expect([path, options.status, other.status, other.headers.allow]).toEqual([
      path,
      200,
      405,
      options.headers.allow,
    ]);
    expect([path, options.headers.allow!.split(', ')]).toEqual([
      path,
      expect.arrayContaining([route.method]),
    ]);
  }
});

test("a request's id is in its answer and its log line: the caller's, unless that is no plain word", async () => {
  for (const [given, expected] of [
    ['order-42', /^order-42$/],
    ['" level=error', /^[0-9a-f-]{36}$/],
  ] as const) {
    const { headers, body } = await stack.api.post('/events').set('X-Request-Id', given).send({ name: 'a' });
    expect(headers['x-request-id']).toMatch(expected);
    const line = await waitFor(() =>
      stack.logs.find(({ requestId }) => requestId === headers['x-request-id']),
    );
    expect(line).toMatchObject({ message: 'POST /events', status: 202, eventId: body.id });
  }
});

test('a traceparent reaches the receiver on every attempt, and a malformed one is dropped', async () => {
  const traceparent = `00-${'ab'.repeat(16)}-${'cd'.repeat(8)}-01`;
  const webhook = await stack.addWebhook({}, () => (webhook.requests().length === 1 ? 500 : 200));
  await stack.api.post('/events').set({ traceparent }).send({ name: webhook.event }).expect(202);
  await webhook.settled(1);
  await stack.api
    .post('/events/batch')
    .set({ traceparent })
    .send({ events: [{ name: webhook.event }] })
    .expect(202);
  await stack.api.post('/events').set({ traceparent: '00-no' }).send({ name: webhook.event }).expect(202);
  const sent = (await webhook.received(4)).map(({ headers }) => headers.traceparent);
  expect(sent).toEqual([traceparent, traceparent, traceparent, undefined]);
});

describe('the OpenAPI document', () => {
  let document: any;
  beforeAll(async () => void (document = (await stack.api.get('/openapi.json').expect(200)).body));

  test('is valid 3.1, and so is each of its schemas', async () => {
    const validator = new Validator();
    expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
    expect(validator.version).toBe('3.1');
    const ajv = new Ajv2020();
    const schemas = Object.entries<object>(document.components.schemas);
    expect(schemas.length).toBeGreaterThan(20);
    expect(schemas.filter(([title, schema]) => !/^\w+$/.test(title) || !ajv.validateSchema(schema))).toEqual(
      [],
    );
  });

  test('gives each operation an id of its own', () => {
    const ids = Object.values<any>(document.paths).flatMap((path) =>
      Object.values<any>(path).map(({ operationId }) => operationId),
    );
    expect(ids.filter((id, index) => ids.indexOf(id) !== index)).toEqual([]);
  });
});
