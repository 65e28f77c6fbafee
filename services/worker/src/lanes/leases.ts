/**
 * Keeps this worker's leases alive, and cuts off the requests of any lane whose lease may be about to end.
 *
 * The database's clock decides when a lease ends. This process only knows that it lasts at least its length
 * from the moment that the statement was asked for, and it trusts four fifths of that.
 */
import { setMaxListeners } from 'node:events';
import { type LaneId, renewLeases } from '@hooklane/store';
import type { Context } from '../context.ts';
import { repeat } from '../every.ts';

/** The shares of its length after which a lease is renewed, is too old to start a request on, and is given up. */
const AGES = { due: 0.1, stale: 0.5, lost: 0.8 };

/** A moment by two clocks: one cannot be set back, and the other runs on while the machine is suspended. */
export type Moment = [monotonic: number, wall: number];

export const moment = (): Moment => [performance.now(), Date.now()];

export class Lease {
  readonly controller = new AbortController();

  constructor(
    readonly lane: LaneId,
    readonly fence: string,
    public renewedAt: Moment,
    private readonly lengthMs: number,
  ) {
    setMaxListeners(0, this.controller.signal); // Each parallel call listens.
  }

  is(age: keyof typeof AGES): boolean {
    const [monotonic, wall] = this.renewedAt;
    const ageMs = Math.max(performance.now() - monotonic, Date.now() - wall);
    // A lease that has been lost stays lost, even if a late record renews it.
    if (ageMs > this.lengthMs * AGES.lost) this.controller.abort();
    return this.controller.signal.aborted || ageMs > this.lengthMs * AGES[age];
  }
}

/** Renews the leases that are in the set, until `stopped`. A lane that records attempts renews its own. */
export async function keepLeases(context: Context, leases: Set<Lease>, stopped: AbortSignal): Promise<void> {
  const { id, db, settings, metrics, logger, report } = context;
  function cutOffLost(): void {
    for (const lease of leases) {
      if (!lease.is('lost')) continue;
      leases.delete(lease);
      metrics.leasesLost.inc();
      logger.warn('A lease was not renewed in time, so its requests may be repeated', { lane: lease.lane });
    }
  }
  async function renew(): Promise<void> {
    const [due, askedAt] = [[...leases].filter((lease) => lease.is('due')), moment()];
    const renewed = due.length > 0 ? await renewLeases(db, id, settings.leaseMs, due) : [];
    for (const index of renewed) due[index]!.renewedAt = askedAt;
  }
  const watchdog = setInterval(cutOffLost, settings.leaseMs / 50);
  await repeat(
    { report, stopping: stopped },
    { name: 'Renewing leases', everyMs: settings.leaseMs * AGES.due, step: renew },
  );
  clearInterval(watchdog);
}
