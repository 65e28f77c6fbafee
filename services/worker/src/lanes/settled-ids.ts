import { findDeliveryWriters, type Queryable } from '@hooklane/store';

/**
 * Delivery ids are handed out in order, but commit in any. An id is settled once every transaction that could still
 * commit a lower one has ended. A lane's bookmark never passes one that is not.
 */
export interface SettledIds {
  /** Ask before the read that relies on it. */
  highest(): number;
  saw(id: number): void;
  advance(db: Queryable): Promise<void>;
}

export function trackSettledIds(): SettledIds {
  let [seen, settled] = [0, 0];
  let unsettled: { id: number; writers: string[] } | undefined;

  return {
    highest: () => settled,
    saw: (id) => void (seen = Math.max(seen, id)),
    async advance(db) {
      if (seen === settled) return;
      const id = seen;
      const writers = await findDeliveryWriters(db).catch((error: unknown) => {
        // The server that comes back may be a replica that never had the highest ids.
        [seen, settled, unsettled] = [0, 0, undefined];
        throw error;
      });
      if (unsettled?.writers.some((writer) => writers.has(writer))) return;
      settled = writers.size === 0 ? id : (unsettled?.id ?? settled);
      unsettled = writers.size === 0 ? undefined : { id, writers: [...writers] };
    },
  };
}
