// The receiver, in a process of its own. It is told how many deliveries to expect, and reports when all have come.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { clock, signatureOf } from './message.ts';

export interface Arrivals {
  /** Deliveries a second, after the first tenth, which warms the sender up. */
  rate: number;
  /** From `sentAt` to arrival, for the payloads that have one. */
  latenciesMs: number[];
  repeats: number;
  badSignatures: number;
}

/** Checking every signature would take a share of the cores from the contenders. */
const CHECK_EVERY = 50;

let run = newRun(0);

function newRun(expected: number) {
  return {
    expected,
    ids: new Set<string>(),
    warmAt: 0,
    latenciesMs: [] as number[],
    repeats: 0,
    badSignatures: 0,
  };
}

function arrive(headers: Record<string, string>, body: Buffer): void {
  const {
    'webhook-id': id = '',
    'webhook-timestamp': timestamp = '',
    'webhook-signature': signature,
  } = headers;
  const { ids, expected, latenciesMs } = run;
  if (ids.has(id)) return void (run.repeats += 1);
  ids.add(id);
  if (ids.size % CHECK_EVERY === 1 && signature !== signatureOf(id, timestamp, body)) run.badSignatures += 1;
  const sentAt = Number(/"sentAt":([\d.]+)/.exec(body.toString('latin1', 0, 150))?.[1]);
  if (sentAt > 0) latenciesMs.push(clock() - sentAt);

  const warm = Math.ceil(expected / 10);
  if (ids.size === warm) run.warmAt = clock();
  if (ids.size !== expected) return;
  const rate = ((expected - warm) * 1000) / (clock() - run.warmAt);
  process.send?.({
    rate,
    latenciesMs,
    repeats: run.repeats,
    badSignatures: run.badSignatures,
  } satisfies Arrivals);
}

const server = createServer({ keepAliveTimeout: 60_000 }, (request, response) => {
  if (request.url === '/hang') return void request.resume();
  const chunks: Buffer[] = [];
  request.on('data', (chunk: Buffer) => chunks.push(chunk));
  request.on('end', () => {
    arrive(request.headers as Record<string, string>, Buffer.concat(chunks));
    response.statusCode = request.url === '/flaky' && Math.random() < 0.01 ? 500 : 200;
    response.end();
  });
});

server.listen({ port: 0, host: '127.0.0.1', backlog: 4096 }, () => {
  process.send?.(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
});
process.on('message', (expected: number) => {
  run = newRun(expected);
  process.send?.('counting');
});
process.on('disconnect', () => process.exit());
