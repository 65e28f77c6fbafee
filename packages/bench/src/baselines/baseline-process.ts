// What a team would build instead of Hooklane. The one argument says which of them this process is.
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { tuneHeap } from '@hooklane/runtime';
import { DelayedError, type Processor, Queue, Worker } from 'bullmq';
import express, { type RequestHandler } from 'express';
import { Logger, run } from 'graphile-worker';
import { Redis } from 'ioredis';
import pg from 'pg';
import { payload } from '../lab/message.ts';
import { createSend } from './send.ts';
import { type BaselineName, type BaselineOptions, BEST, JOB_OPTIONS, QUEUE } from './settings.ts';

interface Job {
  id: string;
  webhook: number;
}

const { name, databaseUrl, redisUrl, receiverUrl, authority, poolSize, count, tuned } = JSON.parse(
  process.argv[2] ?? '',
) as BaselineOptions;
const pool = new pg.Pool({ connectionString: databaseUrl, max: poolSize });
if (tuned) tuneHeap();
const send = createSend(tuned, authority);
const connect = (): Redis => new Redis(redisUrl, { maxRetriesPerRequest: null, enableAutoPipelining: true });

/** One read, the request, and one write. */
async function deliver({ id }: Job): Promise<void> {
  const text =
    'SELECT url, payload FROM deliveries JOIN webhooks ON webhooks.id = webhook_id WHERE deliveries.id = $1';
  const { rows } = await pool.query<{ url: string; payload: string }>({ name: 'read', text, values: [id] });
  const [delivery] = rows;
  if (!delivery) throw new Error(`There is no delivery ${id}`);
  const status = await send(delivery.url, id, delivery.payload);
  await pool.query({
    name: 'write',
    text: 'UPDATE deliveries SET status_code = $2, sent_at = now() WHERE id = $1',
    values: [id, status],
  });
}

async function consume(concurrency: number, processor: Processor<Job>): Promise<void> {
  await new Worker(QUEUE, processor, { connection: connect(), concurrency }).waitUntilReady();
}

async function serve(handler: RequestHandler): Promise<string> {
  const server = express()
    .disable('x-powered-by')
    .set('etag', false)
    .post('/events', express.json(), handler)
    .listen(0, '127.0.0.1');
  server.keepAliveTimeout = 60_000;
  await once(server, 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

const BASELINES: Record<BaselineName, () => Promise<string | void>> = {
  plain: () => consume(BEST.plainConcurrency, ({ data }) => deliver(data)),

  locked() {
    const locks = connect();
    return consume(BEST.lockedConcurrency, async (job, token) => {
      const lock = `lock:${job.data.webhook}`;
      if (await locks.set(lock, job.data.id, 'PX', 30_000, 'NX'))
        return deliver(job.data).finally(() => locks.del(lock));
      await job.moveToDelayed(Date.now() + BEST.lockRetryMs * (0.5 + Math.random()), token);
      throw new DelayedError();
    });
  },

  // Its local queue stays off: that may fetch several jobs of one named queue, and run them at once.
  async graphile() {
    const worker = {
      connectionString: databaseUrl,
      concurrentJobs: BEST.graphileConcurrency,
      maxPoolSize: poolSize,
    };
    await run({
      preset: { worker: { ...worker, pollInterval: 50, completeJobBatchDelay: 0, failJobBatchDelay: 0 } },
      logger: new Logger(() => () => {}),
      taskList: { deliver: (job) => deliver(job as Job) },
    });
  },

  async got() {
    const json = JSON.stringify(payload());
    let sent = 0;
    for (let lane = 0; lane < BEST.gotConcurrency; lane++) {
      void (async () => {
        while (sent < count) await send(receiverUrl, String(++sent), json);
      })();
    }
  },

  'plain-api'() {
    const queue = new Queue<Job>(QUEUE, { connection: connect() });
    return serve(async (request, response) => {
      const { webhook, payload } = request.body as { webhook: number; payload: object };
      const text = 'INSERT INTO deliveries (webhook_id, payload) VALUES ($1, $2) RETURNING id';
      const { rows } = await pool.query<{ id: string }>({
        name: 'insert',
        text,
        values: [webhook, JSON.stringify(payload)],
      });
      const id = rows[0]?.id as string;
      await queue.add('deliver', { id, webhook }, JOB_OPTIONS);
      response.status(202).json({ id });
    });
  },

  express: () => serve((_request, response) => void response.status(202).json({ accepted: true })),
};

process.on('disconnect', () => process.exit());
process.send?.((await BASELINES[name]()) ?? 'ready');
