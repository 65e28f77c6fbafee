/** Once Postgres holds an event, its job keeps the receipt and nothing else. */
import { setTimeout as sleep } from 'node:timers/promises';
import { Job, type Worker } from 'bullmq';
import { RETRY_MS } from './backend.ts';
import type { Link } from './link.ts';

type Reader = Pick<Link, 'overwrite'> & { worker: Worker<unknown> };

interface Stored {
  hooklaneStored: object;
}

export function receiptIn({ data }: Job<unknown>): object | undefined {
  return (data as Partial<Stored> | null)?.hooklaneStored;
}

export const onlyReceipt = (receipt: unknown): Stored => ({ hooklaneStored: receipt ?? {} });

/** The oldest goes last, so that it tells whether an earlier pass came to its end. */
async function emptyCompleted({ worker, overwrite }: Reader, signal: AbortSignal): Promise<void> {
  const completed = async (end: number): Promise<string[]> =>
    (await worker.getBackend().getRanges(['completed'], 0, end, true)).flat();
  async function unemptied(id: string | undefined): Promise<Job<unknown> | undefined> {
    const job = id === undefined ? undefined : await Job.fromId<unknown>(worker, id);
    return job && !receiptIn(job) ? job : undefined;
  }

  if (!(await unemptied((await completed(0))[0]))) return;
  for (const id of (await completed(-1)).reverse()) {
    if (signal.aborted) return;
    const job = await unemptied(id);
    if (job) await overwrite(job, onlyReceipt(job.returnvalue));
  }
}

/** Release 0.1.0 left the payloads in completed jobs. The consumer reports whatever keeps this from running. */
export async function emptyOldJobs(reader: Reader, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    try {
      return await emptyCompleted(reader, signal);
    } catch {
      await sleep(5 * RETRY_MS, undefined, { signal }).catch(() => {});
    }
  }
}
