import { setTimeout as sleep } from 'node:timers/promises';
import type { Run } from './api/index.ts';
import { type Listing, listing } from './listing.ts';
import type { CallOptions } from './options.ts';
import { path, type Send } from './transport.ts';

export interface RunFilter {
  /** A webhook's uuid. */
  webhook?: string;
  status?: Run['status'];
  limit?: number;
  cursor?: string;
}

/** Replays and cancels, which go on in the background if they are large. */
export interface Runs {
  /** Newest first. */
  list(filter?: RunFilter, options?: CallOptions): Listing<Run>;
  get(id: string, options?: CallOptions): Promise<Run>;
  /** Resolves once it is done or stopped. */
  wait(id: string, options?: CallOptions & { onProgress?(run: Run): void }): Promise<Run>;
  /** What it has done stays done. */
  stop(id: string, options?: CallOptions): Promise<Run>;
}

const POLL_MS = 500;

export function runs(send: Send): Runs {
  const get: Runs['get'] = (id, options) => send('GET', path`/runs/${id}`, options);
  return {
    get,
    list: (query, options) => listing(send, '/runs', 'runs', { ...options, query }),
    stop: (id, options) => send('POST', path`/runs/${id}/stop`, { ...options, repeatable: true }),
    async wait(id, { onProgress, ...options } = {}) {
      for (;;) {
        const run = await get(id, options);
        if (run.status !== 'running') return run;
        onProgress?.(run);
        // An abort ends the sleep, and the next call throws its reason.
        await sleep(POLL_MS, undefined, { signal: options.signal }).catch(() => {});
      }
    },
  };
}
