import { createHmac } from 'node:crypto';
import { cleanUpList, createDatabase, type Receiver, startReceiver, waitFor } from '@hooklane/testkit';
import { Webhook } from 'standardwebhooks';
import { describeOnBothQueues, type Stack, startStack } from '../test/stack.ts';
import { GIVEN, HOUR_SECONDS, PAYLOAD, STILL_WAITING } from './test/fill.ts';
import { activityOf, readFixture, RELEASES } from './test/fixture.ts';
import { loadJobs, withQueue } from './test/jobs.ts';
import { loadTables, moved } from './test/tables.ts';

/** What was put off for an hour comes due in the first seconds after the upgrade. */
const AGE_MS = (HOUR_SECONDS - 6) * 1000;

const hmac = (algorithm: string, key: string, body: Buffer) => createHmac(algorithm, key).update(body);

for (const release of RELEASES) {
  describeOnBothQueues(`the work that release ${release} left`, ({ redis }) => {
    const fixture = readFixture(release);
    /** Each delivery, as the release showed it. */
    const before = fixture.answers
      .filter(({ path, callers }) => /^\/triggered-webhooks\/[\w-]+$/.test(path) && callers.includes('admin'))
      .map(({ text }) => JSON.parse(text));
    const isWaiting = (delivery: any) => STILL_WAITING.includes(delivery.webhookDescription);
    const due = before.filter((delivery) => !delivery.finishedAt && !isWaiting(delivery));

    const cleanUp = cleanUpList();
    let stack: Stack, receiver: Receiver, laterMs: number, activity: object;
    const get = async (path: string) => (await stack.api.get(path).expect(200)).body;
    const uuidOf = (name: string) => before.find((it) => it.webhookDescription === name).webhookUuid;
    async function sentTo(description: string) {
      return receiver.requestsTo(
        new URL((await get(`/webhooks/${uuidOf(description)}`)).request.url).pathname,
      );
    }

    beforeAll(async () => {
      const { url: databaseUrl } = cleanUp.add(await createDatabase(), ({ drop }) => drop());
      receiver = cleanUp.add(await startReceiver(), ({ close }) => close());
      laterMs = Date.now() - AGE_MS - Date.parse(fixture.writtenAt);
      await loadTables(databaseUrl, moved(fixture, laterMs, receiver.url));
      const env = { ...fixture.settings, DATABASE_URL: databaseUrl };
      stack = cleanUp.add(await startStack({ env, redis, workers: 0 }), ({ stop }) => stop());
      activity = await activityOf(stack);

      const place = { databaseUrl, redisUrl: stack.redis?.url };
      await loadJobs(place, fixture.jobs);
      await stack.addWorker();
      await withQueue('hooklane-events', place, (queue) =>
        waitFor(async () => (await queue.getJobCountByTypes('waiting', 'active')) === 0),
      );
      const waiting = before.filter((delivery) => !delivery.finishedAt && isWaiting(delivery));
      await waitFor(async () => (await get('/stats')).backlog.pending <= waiting.length);
    });
    afterAll(cleanUp.run);

    test('is sent once, and not before its time', async () => {
      expect(due.length).toBeGreaterThan(20);
      for (const { uuid, attemptsMade, nextAttemptAt } of due) {
        const { status, attempts } = await stack.delivery(uuid);
        expect([uuid, status, attempts.length]).toEqual([uuid, 'success', attemptsMade + 1]);
        expect(Date.parse(attempts.at(-1).startedAt) + 100).toBeGreaterThan(
          Date.parse(nextAttemptAt) + laterMs,
        );
      }
      const ofJobs = [await get('/events/queued?target=acme'), await get('/events/queued-object')];
      expect(ofJobs.map(({ _embedded }) => _embedded.triggeredWebhooks.length)).toEqual([5, 1]);
      expect(receiver.requests).toHaveLength(due.length + 6);
      expect(receiver.overlaps).toEqual([]);
    });

    test('keeps its order, and the time that a rate limit set', async () => {
      expect((await sentTo('ordered')).map(({ text }) => JSON.parse(text).data.number)).toEqual([1, 2, 3, 4]);
      const throttled = before.filter(({ webhookDescription }) => webhookDescription === 'throttled');
      const first = Math.min(...throttled.flatMap((it) => it.attempts).map((it) => Date.parse(it.startedAt)));
      expect((await sentTo('throttled'))[0]!.time).toBeGreaterThan(first + laterMs + HOUR_SECONDS * 1000);
    });

    test('is signed with the old secrets, and carries its payload unchanged', async () => {
      const { rotatedIn, rotatedOut, phabricator } = fixture.secrets;
      const standard = await sentTo('standard');
      expect(standard.filter(({ text }) => text.includes(PAYLOAD))).toHaveLength(3);
      for (const { text, headers } of standard) {
        for (const secret of [rotatedIn, rotatedOut]) new Webhook(secret).verify(text, headers as any);
        expect(headers.authorization).toBe(`Basic ${btoa(`hooks:${GIVEN.password}`)}`);
      }

      const signatures: Record<string, (body: Buffer) => object> = {
        launchpad: (body) => ({
          'x-hub-signature': `sha1=${hmac('sha1', GIVEN.secret, body).digest('hex')}`,
        }),
        cloudcms: (body) => ({ 'x-cloudcms-signature': hmac('md5', GIVEN.secret, body).digest('hex') }),
        template: (body) => ({ 'x-signature': `v=${hmac('sha512', GIVEN.secret, body).digest('base64')}` }),
        phabricator: (body) => ({
          'x-phabricator-webhook-signature': hmac('sha256', phabricator, body).digest('hex'),
        }),
      };
      for (const [name, signatureOf] of Object.entries(signatures)) {
        const requests = await sentTo(name);
        expect(requests).toHaveLength(3);
        for (const { body, headers } of requests) expect(headers).toMatchObject(signatureOf(body));
      }
      expect((await sentTo('template'))[0]!.text).toBe(`{"edited":${PAYLOAD}}`);
      expect((await sentTo('phabricator'))[0]!.text).toContain('PHID-HRUL-big');
      expect((await sentTo('pact')).map(({ text }) => text)).toEqual(
        Array(2).fill('{"version":"2","by":"Bar"}'),
      );
    });

    test('joins a history that is still whole', async () => {
      expect(activity).toEqual(fixture.activity);
      for (const { uuid, attempts } of before) {
        const earlier = (await stack.delivery(uuid)).attempts.slice(0, attempts.length);
        expect(earlier).toMatchObject(attempts.map(({ startedAt: _moved, ...attempt }: any) => attempt));
      }
    });

    test('is not made twice by an event or a job that comes again', async () => {
      const event = `{"id":"succeeded","name":"order.paid","target":"acme","payload":${PAYLOAD}}`;
      const publish = (text: string) => stack.as(fixture.keys.tenant).post('/events').type('json').send(text);
      await publish(event).expect(202, /"duplicate":true/);
      await publish(event.replace('1.10', '2')).expect(409);
      expect((await get('/events?name=unheard.of'))._embedded.events).toHaveLength(1);
    });

    test('still waits where it has to, and a pause until it is ended', async () => {
      for (const description of STILL_WAITING) expect(await sentTo(description)).toEqual([]);
      await stack.api.post(`/webhooks/${uuidOf('paused')}/resume`).expect(200);
      await waitFor(async () => (await get(`/webhooks/${uuidOf('paused')}/status`)).counts.success === 4);
    });
  });
}
