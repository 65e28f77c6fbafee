// The receivers, in a process of their own. It is told how many deliveries to expect, and reports when all have come.
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { type AddressInfo, createServer } from 'node:net';
import { clock, signatureOf } from './message.ts';

export interface ReceiverOptions {
  /** Each has a port of its own. */
  count: number;
  /** With it they answer in 20 to 300 ms, and every tenth of them closes each connection. */
  tls?: { cert: string; key: string };
}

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
const SLOW_MS = 100;

const { count, tls } = JSON.parse(process.argv[2] ?? '') as ReceiverOptions;
const closingPorts = new Set<number | undefined>();
let run = newRun(0);

function newRun(expected: number) {
  return {
    expected,
    ids: new Set<string>(),
    requests: 0,
    warm: undefined as { at: number; arrived: number } | undefined,
    latenciesMs: [] as number[],
    repeats: 0,
    badSignatures: 0,
  };
}

function arrive(headers: Record<string, string>, body: Buffer): void {
  const { 'webhook-id': id = '', 'webhook-timestamp': time = '', 'webhook-signature': signature } = headers;
  const { ids, expected, latenciesMs } = run;
  if (run.requests++ % CHECK_EVERY === 0 && signature !== signatureOf(id, time, body)) run.badSignatures += 1;
  const start = body.toString('latin1', 0, 150);
  const sentAt = Number(/"sentAt":([\d.]+)/.exec(start)?.[1]);
  if (sentAt > 0) latenciesMs.push(clock() - sentAt);

  const before = ids.size;
  const deliveries = start.startsWith('[') ? (JSON.parse(body.toString()) as { id: string }[]) : [{ id }];
  for (const delivery of deliveries) ids.add(delivery.id);
  run.repeats += before + deliveries.length - ids.size;

  if (ids.size >= expected / 10) run.warm ??= { at: clock(), arrived: ids.size };
  if (!run.warm || before >= expected || ids.size < expected) return;
  const rate = ((ids.size - run.warm.arrived) * 1000) / (clock() - run.warm.at);
  const { repeats, badSignatures } = run;
  process.send?.({ rate, latenciesMs, repeats, badSignatures } satisfies Arrivals);
}

/** The path chooses how it behaves: `/hang`, `/slow`, `/flaky` or `/down`. */
function handle(request: http.IncomingMessage, response: http.ServerResponse): void {
  const { url, headers, socket } = request;
  if (url === '/hang') return void request.resume();
  const chunks: Buffer[] = [];
  request.on('data', (chunk: Buffer) => chunks.push(chunk));
  request.on('end', () => {
    if (url === '/down') return void response.writeHead(500).end();
    arrive(headers as Record<string, string>, Buffer.concat(chunks));
    if (url === '/flaky' && Math.random() < 0.01) response.statusCode = 500;
    if (tls && closingPorts.has(socket.localPort)) response.setHeader('connection', 'close');
    if (tls || url === '/slow') setTimeout(() => response.end(), tls ? 20 + 280 * Math.random() : SLOW_MS);
    else response.end();
  });
}

const server = tls ? https.createServer(tls, handle) : http.createServer(handle);
server.keepAliveTimeout = 60_000;

const urls: string[] = [];
for (let index = 0; index < count; index++) {
  const door = createServer({ noDelay: true }, (socket) => server.emit('connection', socket));
  await once(door.listen({ port: 0, host: '127.0.0.1', backlog: 4096 }), 'listening');
  const { port } = door.address() as AddressInfo;
  if (index % 10 === 9) closingPorts.add(port);
  urls.push(`${tls ? 'https' : 'http'}://127.0.0.1:${port}`);
}

process.on('message', (expected: number) => {
  run = newRun(expected);
  process.send?.('counting');
});
process.on('disconnect', () => process.exit());
process.send?.(urls);
