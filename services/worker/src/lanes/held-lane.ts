// A worker's copy of a lane that it holds, and how that copy is read from Postgres and written back.
import {
  afterRead,
  batchItemBytes,
  type Lane,
  lookAhead,
  rulesOf,
  throttledUntil,
  toJson,
  type Webhook,
} from '@hooklane/core';
import type { DueDelivery, LaneRecord, LaneState, Result } from '@hooklane/store';
import type { Context } from '../context.ts';
import { type HeldLease, type Moment, moment } from './leases.ts';
import { deliveryOf } from './make-attempt.ts';
import { observe } from './observe.ts';
import type { OpenWebhook } from './open-webhooks.ts';
import { nextReadSize } from './read-size.ts';
import type { SettledIds } from './settled-ids.ts';
import type { Statements } from './statements.ts';

export interface LaneTools extends Context {
  statements: Statements;
  settledIds: SettledIds;
  openWebhook: OpenWebhook;
}

/** A lane whose receiver keeps succeeding has its row written this often. */
const SAVE_EVERY_MS = 1000;

const STAND_IN = toJson(0);

export class HeldLane {
  /** What the policy decides from, and changes. */
  state!: Lane<DueDelivery>;
  /** Undefined once it is deleted. */
  webhook?: Webhook;
  revision!: string;
  /** The results that `record` has yet to write. */
  unrecorded: Result[] = [];

  #resets!: string;
  #clock!: { at: number; askedAt: number; answeredAt: number };
  #saved!: Pick<Lane, 'health' | 'calls' | 'bookmark'>;
  #savedAt = -Infinity;
  #largestBytes = 0;
  #lastAttempts: Pick<LaneState, 'lastSuccessAt' | 'lastFailureAt'> = {};

  constructor(
    private readonly tools: LaneTools,
    readonly lease: HeldLease,
    claimed: { record: LaneRecord; askedAt: Moment; settledId: number },
  ) {
    this.#adopt(claimed.record, claimed.askedAt[0], claimed.settledId, []);
  }

  /** The database's clock, which a read saw at some moment while it ran. It has reached this time for certain. */
  now = (): number => this.#clock.at + performance.now() - this.#clock.answeredAt;

  /** It is no later than this, so a wait that is counted from here is never too short. */
  nowAtMost = (): number => this.#clock.at + performance.now() - this.#clock.askedAt;

  /** Says whether the lane is still there. */
  async read(leftMs: number): Promise<boolean> {
    const { statements, settledIds } = this.tools;
    const { bookmark, lastRead, inFlight } = this.state;
    const [askedAt, settledId] = [performance.now(), settledIds.highest()];
    const last = { found: lastRead.found, largestBytes: this.#largestBytes };
    const paced = nextReadSize(last, { tookMs: askedAt - this.#clock.askedAt, leftMs });
    const size = Math.max(paced, lookAhead(this.state)) + inFlight.flat().length;
    const record = await statements.read({
      lane: this.lease.lease.lane,
      size,
      bookmark,
      revision: this.revision,
    });
    if (record) this.#adopt(record, askedAt, settledId, inFlight);
    return record !== undefined;
  }

  /** Gives whether the lane needs another look than the policy has planned, or undefined if the lease was lost. */
  async record(release?: LaneState['release']): Promise<{ changed: boolean } | undefined> {
    const results = this.unrecorded.splice(0);
    for (const { attempt, verdicts } of results) {
      if (attempt)
        this.#lastAttempts[verdicts[0]?.status === 'success' ? 'lastSuccessAt' : 'lastFailureAt'] =
          this.now();
    }
    const state = release || this.#mustSave() ? this.#stateToSave(release) : undefined;
    if (release) this.lease.drop();
    const askedAt = moment();
    const recorded = await this.tools.statements.record({ lease: this.lease.lease, results, state });
    if (!recorded) return undefined;

    const { health } = this.state;
    const newPause =
      recorded.resets === this.#resets && health.pausedUntil !== this.#saved.health.pausedUntil;
    observe(
      this.tools,
      this.webhook,
      results,
      this.now(),
      newPause && health.probing ? health.pausedUntil : undefined,
    );
    if (state) {
      this.lease.renewed(askedAt);
      [this.#saved, this.#savedAt] = [state, askedAt[0]];
    }
    const revised = recorded.revision !== this.revision;
    if (revised) this.state = { ...this.state, outdated: true };
    return { changed: revised || recorded.woken };
  }

  /** A bookmark that has gone back must be saved with the first attempt, or a crash would lose what it passed. */
  #mustSave(): boolean {
    const [{ health, calls, bookmark }, saved] = [this.state, this.#saved];
    const changed = health !== saved.health || calls !== saved.calls || bookmark < saved.bookmark;
    return changed || !this.lease.isFresh() || performance.now() - this.#savedAt > SAVE_EVERY_MS;
  }

  #stateToSave(release: LaneState['release']): LaneState {
    const { health, calls, bookmark, rules } = this.state;
    return {
      revision: this.revision,
      resets: this.#resets,
      health,
      calls,
      bookmark,
      throttledUntil: throttledUntil(calls, rules.options.rateLimit, this.now()),
      ...this.#lastAttempts,
      release,
    };
  }

  #adopt(record: LaneRecord, askedAt: number, settledId: number, inFlight: DueDelivery[][]): void {
    const { settings, settledIds, openWebhook } = this.tools;
    const { health, calls, pausedByHandUntil, reading } = record;
    const webhook = openWebhook(this.lease.lease.lane, record);
    const rules = rulesOf(webhook, settings);
    this.state = afterRead({ rules, health, calls, pausedByHandUntil }, reading, inFlight, settledId);
    [this.webhook, this.revision, this.#resets] = [webhook, record.revision, record.resets];
    this.#clock = { at: reading.at, askedAt, answeredAt: performance.now() };
    this.#saved = { health, calls, bookmark: record.savedBookmark };
    this.#largestBytes = Math.max(0, ...this.state.waiting.map(({ bytes }) => bytes));
    settledIds.saw(record.highestId);

    // In a batch, each payload comes with an envelope.
    for (const due of webhook?.delivery?.batch ? this.state.waiting : []) {
      due.bytes += batchItemBytes(webhook as Webhook, deliveryOf(due, STAND_IN)) - STAND_IN.length;
    }
  }
}
