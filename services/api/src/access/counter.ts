import { LRUCache } from 'lru-cache';

export interface Counter {
  count(key: string): void;
  /** 0 while `key` is below the limit. */
  secondsToWait(key: string): number;
}

/** Allows each key `limit` counts in a window that starts with its first. It lives in this process's memory. */
export function createCounter(limit: number, windowMs: number): Counter {
  const windows = new LRUCache<string, { endsAt: number; count: number }>({ max: 100_000 });
  return {
    count(key) {
      const window = windows.get(key);
      if (window && window.endsAt > performance.now()) window.count += 1;
      else windows.set(key, { endsAt: performance.now() + windowMs, count: 1 });
    },
    secondsToWait(key) {
      const window = windows.get(key);
      return window && window.count >= limit
        ? Math.max(0, Math.ceil((window.endsAt - performance.now()) / 1000))
        : 0;
    },
  };
}
