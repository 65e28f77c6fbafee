import { setTimeout as sleep } from 'node:timers/promises';
import { startReceiver } from '@hooklane/testkit';
import type { Call } from './history.ts';
import { chance } from './random.ts';

const REFUSED_SHARE = 0.01;
const SLOWEST_ANSWER_MS = 20;

export interface ChaosReceiver {
  url: string;
  /** How many deliveries have come, each counted once. */
  arrivals(): number;
  /** Leaves the webhook's next request unanswered until `answer` is called. */
  holdNext(webhook: string): { arrived: Promise<void>; answer(): void };
  close(): Promise<void>;
}

interface Envelope {
  /** Only in a batch. */
  id?: string;
  data: { number: number };
}

/** Writes every request into `calls`. It takes a moment over each, and refuses a few the first time. */
export async function startChaosReceiver(seed: number, calls: Call[]): Promise<ChaosReceiver> {
  const refusedOnce = new Set<string>();
  const holds = new Map<string, () => Promise<void>>();
  // A million calls then share one copy of each name.
  const names = new Map<string, string>();
  const seen = new Map<string, Set<number>>();
  let arrivals = 0;

  const { url, close } = await startReceiver(
    async ({ path, text, headers, time }, response) => {
      const webhook = names.get(path) ?? names.set(path, path.slice(1)).get(path)!;
      const envelopes = [JSON.parse(text) as Envelope | Envelope[]].flat();
      const numbers = envelopes.map(({ data }) => data.number);
      const ids = envelopes.map(({ id = String(headers['webhook-id']) }) => (chance(0, id) * 2 ** 30) | 0);
      const first = `${webhook} ${numbers[0]}`;
      const hold = holds.get(webhook);
      const refused = !hold && !refusedOnce.has(first) && chance(seed, 'refuse', first) < REFUSED_SHARE;
      holds.delete(webhook);
      if (refused) refusedOnce.add(first);
      const known = seen.get(webhook) ?? seen.set(webhook, new Set()).get(webhook)!;
      arrivals += numbers.filter((number) => !known.has(number)).length;
      for (const number of numbers) known.add(number);

      const signedAt = Number(headers['webhook-timestamp']) * 1000;
      const call: Call = { webhook, numbers, ids, signedAt, startedAt: time, endedAt: Infinity, refused };
      const end = (): void => void (call.endedAt = Math.min(call.endedAt, Date.now()));
      calls.push(call);
      response.on('close', end);
      await (hold?.() ?? sleep(SLOWEST_ANSWER_MS * chance(seed, 'delay', first)));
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
  return { url, arrivals: () => arrivals, holdNext, close };
}
