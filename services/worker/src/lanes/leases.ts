/**
 * Keeps this worker's leases alive, and cuts off the request of any lane whose lease may be about to end.
 *
 * The database's clock decides when a lease ends. This process only knows that it lasts at least its length
 * from the moment that the statement was asked for, and it trusts four fifths of that.
 */
import { setMaxListeners } from 'node:events';
import { type Lease, renewLeases } from '@hooklane/store';
import type { Context } from '../context.ts';
import { repeat } from '../every.ts';

const TRUSTED_SHARE = 0.8;
const FRESH_SHARE = 0.5;

/** A moment by two clocks: one cannot be set back, and the other runs on while the machine is suspended. */
export type Moment = [monotonic: number, wall: number];

export const moment = (): Moment => [performance.now(), Date.now()];

const msSince = ([monotonic, wall]: Moment): number =>
  Math.max(performance.now() - monotonic, Date.now() - wall);

export interface HeldLease {
  lease: Lease;
  /** Aborts once the lease can no longer be trusted. */
  signal: AbortSignal;
  isValid(): boolean;
  /** Whether enough of it is left to start a request, and to renew it before that is cut off. */
  isFresh(): boolean;
  renewed(askedAt: Moment): void;
  /** Stops renewing it. */
  drop(): void;
  /** The same, and cuts off its requests. */
  abandon(): void;
}

export interface Leases {
  keep(lease: Lease, askedAt: Moment): HeldLease;
  stop(): Promise<void>;
}

export function keepLeases({ db, settings: { leaseMs }, metrics, logger, report }: Context): Leases {
  const kept = new Map<HeldLease, { renewedAt: Moment; controller: AbortController }>();

  function lose(held: HeldLease): void {
    kept.get(held)?.controller.abort();
    if (!kept.delete(held)) return;
    metrics.leasesLost.inc();
    logger.warn('A lease was not renewed in time, so its requests may be repeated', {
      lane: held.lease.lane,
    });
  }

  // A lane that is recording attempts renews its lease with each. This is for those with a slow request.
  async function renewIdle(): Promise<void> {
    const due = [...kept]
      .filter(([, { renewedAt }]) => msSince(renewedAt) > leaseMs / 10)
      .map(([held]) => held);
    if (due.length === 0) return;
    const askedAt = moment();
    const renewed = await renewLeases(
      db,
      leaseMs,
      due.map(({ lease }) => lease),
    );
    for (const held of due) {
      if (renewed.has(held.lease.lane)) held.renewed(askedAt);
      else lose(held);
    }
  }

  // Renewal outlasts the worker's own stop signal, since requests in flight are finished first.
  const stopping = new AbortController();
  const renewing = repeat(
    { report, stopping: stopping.signal },
    { name: 'Renewing leases', everyMs: leaseMs / 10, step: renewIdle },
  );
  const watchdog = setInterval(() => kept.forEach((_, held) => held.isValid()), leaseMs / 50);

  return {
    keep(lease, askedAt) {
      const state = { renewedAt: askedAt, controller: new AbortController() };
      setMaxListeners(0, state.controller.signal); // Each parallel call listens.
      const held: HeldLease = {
        lease,
        signal: state.controller.signal,
        isValid() {
          if (msSince(state.renewedAt) > leaseMs * TRUSTED_SHARE) lose(held);
          return kept.has(held);
        },
        isFresh: () => msSince(state.renewedAt) <= leaseMs * FRESH_SHARE,
        renewed(at) {
          if (at[0] > state.renewedAt[0]) state.renewedAt = at;
        },
        drop: () => void kept.delete(held),
        abandon() {
          kept.delete(held);
          state.controller.abort();
        },
      };
      kept.set(held, state);
      return held;
    },
    async stop() {
      stopping.abort();
      clearInterval(watchdog);
      await renewing;
    },
  };
}
