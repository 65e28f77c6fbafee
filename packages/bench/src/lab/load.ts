// The load comes over bare sockets, so that making it takes little from the cores under test.
import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { clock } from './message.ts';

const WARM_UP_MS = 2000;

interface Poster {
  /** Rejects unless the answer is a 202. */
  post(request: Buffer): Promise<void>;
  close(): void;
}

function requestOf(url: URL, json: string): Buffer {
  const headers = `Host: ${url.host}\r\nContent-Type: application/json\r\nContent-Length: ${Buffer.byteLength(json)}`;
  return Buffer.from(`POST ${url.pathname} HTTP/1.1\r\n${headers}\r\n\r\n${json}`);
}

async function openPoster(url: URL): Promise<Poster> {
  const socket = connect(Number(url.port), url.hostname).setNoDelay().setEncoding('latin1');
  await once(socket, 'connect');
  let waiting: { resolve(): void; reject(error: Error): void } | undefined;
  let text = '';
  socket.on('error', (error) => waiting?.reject(error));
  socket.on('data', (chunk: string) => {
    text += chunk;
    const end = text.indexOf('\r\n\r\n');
    if (end === -1 || text.length < end + 4 + Number(/content-length: (\d+)/i.exec(text)?.[1])) return;
    if (text.startsWith('HTTP/1.1 202')) waiting?.resolve();
    else waiting?.reject(new Error(`${url.pathname} answered ${text.slice(0, 1000)}`));
    text = '';
  });
  return {
    post: (request) =>
      new Promise((resolve, reject) => {
        waiting = { resolve, reject };
        socket.write(request);
      }),
    close: () => void socket.destroy(),
  };
}

/** Posts as fast as `connections` allow. Gives the requests a second after a warm-up, and how many there were in all. */
export async function flood(
  address: string,
  body: object,
  connections: number,
  durationMs: number,
): Promise<{ rate: number; accepted: number }> {
  const url = new URL(address);
  const request = requestOf(url, JSON.stringify(body));
  const from = clock() + WARM_UP_MS;
  let [accepted, counted] = [0, 0];
  await Promise.all(
    Array.from({ length: connections }, async () => {
      const poster = await openPoster(url);
      while (clock() < from + durationMs) {
        await poster.post(request);
        accepted += 1;
        if (clock() > from && clock() <= from + durationMs) counted += 1;
      }
      poster.close();
    }),
  );
  return { rate: (counted * 1000) / durationMs, accepted };
}

/** Posts on a fixed timetable, however slow the answers are. */
export async function pace(
  address: string,
  perSecond: number,
  count: number,
  bodyOf: (index: number) => object,
): Promise<void> {
  const url = new URL(address);
  const idle: Poster[] = [];
  const posts: Promise<unknown>[] = [];
  const start = clock();
  async function post(index: number): Promise<void> {
    const request = requestOf(url, JSON.stringify(bodyOf(index)));
    const poster = idle.shift() ?? (await openPoster(url));
    await poster.post(request);
    idle.push(poster);
  }
  for (let index = 0; index < count; index++) {
    const wait = start + (index * 1000) / perSecond - clock();
    if (wait > 0) await sleep(wait);
    posts.push(post(index));
  }
  await Promise.all(posts);
  for (const poster of idle) poster.close();
}
