/**
 * A wake-up is a job that says "these lanes have work". It holds lane numbers and nothing else, and it only
 * saves time: the sweeper finds every lane whose wake-up is lost. So nobody waits for one to be added.
 */
import type { Backend, Consumer } from './backend.ts';
import { LANES_QUEUE, within } from './link.ts';

/** Small enough that a large fan-out spreads over the workers. */
const LANES_PER_JOB = 100;

/** Past these, wake-ups are dropped, so that neither this process nor Redis fills while workers are away. */
const MOST_UNSENT_LANES = 50_000;
const MOST_WAITING_JOBS = 5000;

/** Each job takes a round trip. With one at a time, a busy worker would fall behind a single publisher. */
const JOBS_AT_ONCE = 4;

const PROBE_INTERVAL_MS = 1000;
const PROBE_TIMEOUT_MS = 3000;

export interface Faults {
  failed(error: unknown): void;
  recovered(): void;
}

export interface Waker {
  /** Returns at once, and never throws. */
  wake(lanes: string[]): void;
  /** Whether the queue answered when it was last asked, a second or so ago. */
  isReachable(): boolean;
  close(): Promise<void>;
}

export async function openWaker(backend: Backend, faults: Faults): Promise<Waker> {
  const producer = await backend.producer<string[]>(LANES_QUEUE);
  const unsent = new Set<string>();
  let sending: Promise<void> | undefined;
  let waiting = 0;
  let answeredAt = -Infinity;
  let failing = false;
  let probing: Promise<void> | undefined;

  async function send(): Promise<void> {
    while (unsent.size > 0) {
      const lanes: string[] = [];
      for (const lane of unsent) {
        unsent.delete(lane);
        if (lanes.push(lane) === LANES_PER_JOB) break;
      }
      // A few lanes need not wait until the workers have worked through somebody else's fan-out.
      await producer.add(lanes, lanes.length < LANES_PER_JOB).catch(fail);
    }
    sending = undefined;
  }

  function fail(error: unknown): void {
    answeredAt = -Infinity;
    failing = true;
    faults.failed(error);
  }

  async function ask(): Promise<void> {
    // A Redis that is full or a replica still counts, so only a write shows that a fault is over.
    if (failing) await producer.add([]);
    waiting = await producer.countWaiting();
    failing = false;
    answeredAt = performance.now();
    faults.recovered();
  }

  const probe = (): Promise<void> =>
    (probing ??= ask()
      .catch(fail)
      .finally(() => (probing = undefined)));

  await within(PROBE_INTERVAL_MS, probe());
  const timer = setInterval(() => void probe(), PROBE_INTERVAL_MS).unref();

  return {
    wake(lanes) {
      if (lanes.length === 0 || waiting > MOST_WAITING_JOBS || unsent.size > MOST_UNSENT_LANES) return;
      for (const lane of lanes) unsent.add(lane);
      sending ??= send();
    },
    isReachable: () => performance.now() - answeredAt < PROBE_INTERVAL_MS + PROBE_TIMEOUT_MS,
    async close() {
      clearInterval(timer);
      if (sending) await within(PROBE_INTERVAL_MS, sending);
      unsent.clear();
      await producer.close();
    },
  };
}

/** A job is done once `onWake` knows of its lanes. */
export function consumeWakeUps(backend: Backend, onWake: (lanes: string[]) => void): Promise<Consumer> {
  return backend.consumer<string[]>(LANES_QUEUE, async ({ data }) => onWake(data), {
    concurrency: JOBS_AT_ONCE,
  });
}
