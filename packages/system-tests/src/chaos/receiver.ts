import { setTimeout as sleep } from 'node:timers/promises';
import { startReceiver } from '@hooklane/testkit';
import type { Call } from './history.ts';
import { chance } from './random.ts';

const REFUSED_SHARE = 0.01;
const SLOWEST_ANSWER_MS = 20;

export interface ChaosReceiver {
  url: string;
  /** Leaves the webhook's next request unanswered until `answer` is called. */
  holdNext(webhook: string): { arrived: Promise<void>; answer(): void };
  close(): Promise<void>;
}

/** Writes every request into `calls`. It takes a moment over each, and refuses a few the first time. */
export async function startChaosReceiver(seed: number, calls: Call[]): Promise<ChaosReceiver> {
  const seen = new Set<string>();
  const holds = new Map<string, () => Promise<void>>();

  const { url, close } = await startReceiver(
    async ({ path, text, headers, time }, response) => {
      const webhook = path.slice(1);
      const { number } = (JSON.parse(text) as { data: { number: number } }).data;
      const delivery = `${webhook} ${number}`;
      const hold = holds.get(webhook);
      const refused = !hold && !seen.has(delivery) && chance(seed, 'refuse', delivery) < REFUSED_SHARE;
      holds.delete(webhook);
      seen.add(delivery);

      const signedAt = Number(headers['webhook-timestamp']) * 1000;
      const call: Call = { webhook, number, signedAt, startedAt: time, endedAt: Infinity, refused };
      const end = (): void => void (call.endedAt = Math.min(call.endedAt, Date.now()));
      calls.push(call);
      response.on('close', end);
      await (hold?.() ?? sleep(SLOWEST_ANSWER_MS * chance(seed, 'delay', delivery)));
      end();
      return refused ? 500 : 200;
    },
    { record: false },
  );

  function holdNext(webhook: string): ReturnType<ChaosReceiver['holdNext']> {
    let answer!: () => void;
    const answered = new Promise<void>((resolve) => (answer = resolve));
    const arrived = new Promise<void>((resolve) => holds.set(webhook, () => (resolve(), answered)));
    return { arrived, answer };
  }
  return { url, holdNext, close };
}
