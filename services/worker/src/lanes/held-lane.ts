// A worker's copy of a lane that it holds, and how that copy is read from Postgres and written back.
import { setTimeout as sleep } from 'node:timers/promises';
import { afterRead, type Lane, rulesOf, runLength, type Webhook } from '@hooklane/core';
import type { Content, DueDelivery, LaneRecord, PageQuery, Recorded, Result, Step } from '@hooklane/store';
import { deliveryOf, isCollision, isOutage, openWebhook } from '@hooklane/store';
import type { Context } from '../context.ts';
import type { Channel, Destination } from '../destinations/destination.ts';
import { type Lease, moment } from './leases.ts';
import { observe } from './observe.ts';

export const LOCKED_PAUSE_MS = 20;
const OUTAGE_PAUSE_MS = 250;

/** Lanes that call `read`, `load` or `record` at the same time share a statement. They take turns to `park`. */
export interface LaneTools extends Context {
  destination: Destination;
  read(query: PageQuery): Promise<LaneRecord | undefined>;
  load(delivery: DueDelivery): Promise<Content | undefined>;
  record(step: Step): Promise<Recorded | undefined>;
  park(asked: { lease: Lease; uuids: string[] }): Promise<'written' | 'locked'>;
}

/** Another worker has taken the lane, or it has been removed. */
export class LaneLostError extends Error {}

export const uuidsOf = (deliveries: DueDelivery[]): string[] => deliveries.map(({ uuid }) => uuid);

export class HeldLane {
  /** What the policy decides from, and changes. */
  state!: Lane<DueDelivery>;
  /** Both are undefined once the webhook is deleted. */
  webhook?: Webhook;
  channel?: Channel;
  /** With the size of what it found: its rows, and the text of those and of the webhook. */
  lastRead!: Pick<LaneRecord, 'revision' | 'resets'> & { rows: number; textBytes: number };
  /** The results that `record` has yet to write. */
  readonly unrecorded: Result[] = [];

  #saved!: Pick<Lane, 'health' | 'calls'>;
  #clock!: { at: number; askedAt: number; answeredAt: number };

  constructor(
    private readonly tools: LaneTools,
    readonly lease: Lease,
    claimed: LaneRecord,
  ) {
    this.#adopt(claimed, lease.renewedAt[0]);
  }

  /** The database's clock, which a read saw at some moment while it ran. It has reached this time for certain. */
  now = (): number => this.#clock.at + performance.now() - this.#clock.answeredAt;

  /** The clock is no later than this, so a wait that is counted from here is never too short. */
  nowAtMost = (): number => this.#clock.at + performance.now() - this.#clock.askedAt;

  async read(size: number): Promise<void> {
    const except = this.state.inFlight.flatMap(({ deliveries, heldBack }) =>
      uuidsOf([...deliveries, ...heldBack]),
    );
    const askedAt = performance.now();
    const { lane, fence } = this.lease;
    const record = await this.#patiently(() => this.tools.read({ lane, fence, size, except }));
    if (!record) throw new LaneLostError();
    this.#adopt(record, askedAt);
  }

  /** An entry is undefined if its payload has been erased since the read. */
  load(deliveries: DueDelivery[]): Promise<(Content | undefined)[]> {
    return this.#patiently(() =>
      Promise.all(deliveries.map(async (due) => due.content ?? this.tools.load(due))),
    );
  }

  park(deliveries: DueDelivery[]): Promise<unknown> {
    return this.#patiently(() => this.tools.park({ lease: this.lease, uuids: uuidsOf(deliveries) }));
  }

  /** Writes the results so far, and learns whether the lane has been revised or woken. */
  async record({ starting, release }: Pick<Step, 'starting' | 'release'> = {}): Promise<void> {
    const { lease, state } = this;
    const { revision, resets } = this.lastRead;
    const results = this.unrecorded.splice(0);
    // Postgres keeps old versions of a row for a while, so a busy lane's row is only written when it must be.
    const saves =
      release || state.health !== this.#saved.health || state.calls !== this.#saved.calls || lease.is('due');
    let askedAt = lease.renewedAt;
    const recorded = await this.#patiently(async () => {
      askedAt = moment();
      const answer = await this.tools.record({
        lane: lease.lane,
        fence: lease.fence,
        revision,
        resets,
        results,
        release,
        starting,
        mayStart: !lease.is('lost'),
        state: saves ? state : undefined,
        runLength: state.rules.ordered ? runLength(state) : undefined,
      });
      return answer?.state === 'locked' ? 'locked' : answer;
    });
    if (recorded?.state !== 'written') throw new LaneLostError();

    if (saves) lease.renewedAt = askedAt;
    const { probing, pausedUntil } = state.health;
    const isNewPause =
      probing && pausedUntil !== this.#saved.health.pausedUntil && recorded.resets === resets;
    observe(this.tools, this.webhook, results, this.now(), isNewPause ? pausedUntil : undefined);
    this.#saved = { health: state.health, calls: state.calls };
    state.outdated ||= recorded.revision !== revision;
    state.woken ||= recorded.woken;
  }

  #adopt(record: LaneRecord, askedAt: number): void {
    const { keyring, settings, destination } = this.tools;
    const { revision, resets, definitionBytes, health, calls, at } = record;
    const isRevised = revision !== this.lastRead?.revision;
    if (isRevised) this.webhook = record.webhook && openWebhook(keyring, record.webhook);
    const rules = rulesOf(this.webhook, settings);
    if (isRevised) this.channel = this.webhook && destination.channelTo(this.webhook, rules.retry);
    this.state = afterRead(this.state, rules, record);
    const { waiting } = this.state;
    const textBytes = waiting.reduce(
      (sum, due) => sum + (due.content ? due.contentBytes : 0),
      definitionBytes,
    );
    this.lastRead = { revision, resets, rows: waiting.length, textBytes };
    this.#saved = { health, calls };
    this.#clock = { at, askedAt, answeredAt: performance.now() };

    // In a batch each payload has an envelope. Content that is still to be loaded counts in full, which is
    // at least what it will add to the batch, and also bounds the batch's memory.
    for (const due of this.webhook?.delivery?.batch ? waiting : []) {
      const envelope = this.channel!.sizeInBatch(deliveryOf(due, { context: due.content?.context }));
      due.bytes = envelope + (due.content ? due.bytes : due.contentBytes);
    }
  }

  /**
   * An attempt that is not recorded will be made again, so a holder outwaits an outage or a lock on its lane. Even a
   * lease that has run out is good for the record, unless another worker has taken the lane since. A worker that
   * is stopping waits for the length of a lease.
   */
  async #patiently<Answer>(ask: () => Promise<Answer | 'locked'>): Promise<Answer> {
    const { stopping, settings, report } = this.tools;
    const givesUpAt = performance.now() + settings.leaseMs;
    do {
      try {
        const answer = await ask();
        if (answer !== 'locked') return answer;
        await sleep(LOCKED_PAUSE_MS);
      } catch (error) {
        if (!isOutage(error) && !isCollision(error)) throw error;
        report('Recording attempts', error);
        await sleep(OUTAGE_PAUSE_MS);
      }
    } while (!stopping.aborted || performance.now() < givesUpAt);
    throw new LaneLostError();
  }
}
