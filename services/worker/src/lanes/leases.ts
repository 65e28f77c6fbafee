/**
 * Keeps this worker's leases alive, and cuts off the request of any lane whose lease may be about to end.
 *
 * The database's clock decides when a lease ends. This process only knows that it lasts at least its length
 * from the moment that the statement was asked for, and it trusts four fifths of that.
 */
import { type Lease, renewLeases } from '@hooklane/store';
import type { Context } from '../context.ts';
import { every } from '../every.ts';

const TRUSTED_SHARE = 0.8;

/** A moment by two clocks: one cannot be set back, and the other runs on while the machine is suspended. */
export type Moment = [monotonic: number, wall: number];

export const moment = (): Moment => [performance.now(), Date.now()];

const msSince = ([monotonic, wall]: Moment): number =>
  Math.max(performance.now() - monotonic, Date.now() - wall);

export interface Hold {
  lease: Lease;
  /** Aborts once the lease can no longer be trusted. */
  signal: AbortSignal;
  isValid(): boolean;
  renewed(askedAt: Moment): void;
  drop(): void;
}

export interface Leases {
  hold(lease: Lease, askedAt: Moment): Hold;
  stop(): Promise<void>;
}

export function keepLeases({ db, settings: { leaseMs }, metrics, report }: Context): Leases {
  const holds = new Map<Hold, { renewedAt: Moment; controller: AbortController }>();

  function lose(hold: Hold): void {
    holds.get(hold)?.controller.abort();
    if (holds.delete(hold)) metrics.leasesLost.inc();
  }

  // A lane that is recording attempts renews its lease with each. This is for those with a slow request.
  async function renewIdle(): Promise<void> {
    const due = [...holds]
      .filter(([, { renewedAt }]) => msSince(renewedAt) > leaseMs / 10)
      .map(([hold]) => hold);
    if (due.length === 0) return;
    const askedAt = moment();
    const kept = await renewLeases(
      db,
      leaseMs,
      due.map(({ lease }) => lease),
    );
    for (const hold of due) {
      if (kept.has(hold.lease.lane)) hold.renewed(askedAt);
      else lose(hold);
    }
  }

  // Renewal outlasts the worker's own stop signal, since requests in flight are finished first.
  const stopping = new AbortController();
  const renewing = every({ report, stopping: stopping.signal }, 'Renewing leases', leaseMs / 10, renewIdle);
  const watchdog = setInterval(() => holds.forEach((_, hold) => hold.isValid()), leaseMs / 50);

  return {
    hold(lease, askedAt) {
      const state = { renewedAt: askedAt, controller: new AbortController() };
      const hold: Hold = {
        lease,
        signal: state.controller.signal,
        isValid() {
          if (msSince(state.renewedAt) > leaseMs * TRUSTED_SHARE) lose(hold);
          return holds.has(hold);
        },
        renewed(at) {
          if (at[0] > state.renewedAt[0]) state.renewedAt = at;
        },
        drop: () => void holds.delete(hold),
      };
      holds.set(hold, state);
      return hold;
    },
    async stop() {
      stopping.abort();
      clearInterval(watchdog);
      await renewing;
    },
  };
}
