// One lane in a world of its own: a table of deliveries, a worker that follows the policy, and a receiver's log.
import {
  afterAnswer,
  afterFail,
  afterRead,
  afterSend,
  nextStep,
  lookAhead,
  rulesOf,
  type Lane,
} from '../index.ts';

const SERVER = {
  retryInitialMs: 1000,
  retryMaxMs: 8000,
  gcWindowMs: 600_000,
  successCodes: [200],
  requestTimeoutMs: 1000,
  pauseAfter: 3,
  pauseForMs: 5000,
};

/** Small, so that short histories reach the edges of a read. */
const [FIRST_READ, LONGEST_SCAN] = [2, 5];

const awaitsRetry = (row) => row.failures > 0 && !row.forced;

export class World {
  now = 1_000_000;
  webhook: any;
  rows: any[] = [];
  /** Rows that have their ids, and are not committed yet. */
  uncommitted: any[] = [];
  stored: any = {
    health: { failedAt: [], probing: false },
    calls: [],
    bookmark: 0,
    revision: 0,
    dueAt: undefined,
  };
  /** The worker's copy, while it holds the lease. */
  held?: { lane: Lane; revision: number; changed: boolean };
  /** Every request, with what was true when it started. */
  requests: any[] = [];
  #lastId = 0;

  constructor(delivery: object) {
    this.webhook = { enabled: true, dialect: 'standard', delivery };
  }

  get pending() {
    return this.rows.filter((row) => !row.ended).sort((a, b) => a.id - b.id);
  }

  get open() {
    return this.requests.filter((request) => request.endedAt === undefined);
  }

  publish(orderingKey: string, bytes: number, { late = false, kind = 'event' } = {}) {
    const id = ++this.#lastId;
    const row = {
      uuid: `d${id}`,
      id,
      kind,
      orderingKey,
      bytes,
      urgent: kind !== 'event',
      attemptsMade: 0,
      failures: 0,
    };
    this.uncommitted.push({ ...row, dueAt: this.now, windowStartedAt: this.now, revision: 0 });
    if (!late) this.commit(this.uncommitted.length - 1);
    if (kind !== 'event') this.revise();
  }

  commit(index = 0) {
    this.rows.push(
      ...this.uncommitted.splice(index, 1).map((row) => ({ ...row, nextIdAtCommit: this.#lastId + 1 })),
    );
    this.stored.dueAt = this.now;
    if (this.held) this.held.changed = true;
  }

  /** Anything that is done without the lease. */
  revise(changes: object = {}, row?: any, rowChanges?: object) {
    Object.assign(this.stored, changes, { revision: this.stored.revision + 1, dueAt: this.now });
    if (row) this.stored.bookmark = Math.min(this.stored.bookmark, Object.assign(row, rowChanges).id);
  }

  requeue(row: any, reset: boolean) {
    const again = {
      ended: undefined,
      started: false,
      batchLimit: undefined,
      dueAt: this.now,
      revision: row.revision + 1,
    };
    this.revise({}, row, {
      ...again,
      forced: !reset,
      ...(reset && { failures: 0, windowStartedAt: this.now }),
    });
  }

  crash() {
    for (const request of this.open) Object.assign(request, { endedAt: this.now, lost: true });
    this.held = undefined;
  }

  /** Follows the policy until it waits or gives the lane back. */
  work(leaving = false) {
    if (!this.held && !(this.stored.dueAt <= this.now)) return;
    // A real holder starts a request directly after a read or a record, which tells it of a revision.
    if (!this.held) this.#read(FIRST_READ);
    else if (this.held.revision !== this.stored.revision) this.held.lane.outdated = true;

    for (let steps = 0; steps < 1000; steps++) {
      const held = this.held!;
      const step = nextStep(held.lane, this.now, leaving);
      if (step.do === 'wait') return;
      if (step.do === 'release') return this.#release(step.dueAt);
      if (step.do === 'read')
        this.#read(Math.max(FIRST_READ, lookAhead(held.lane)) + held.lane.inFlight.flat().length);
      else if (step.do === 'send') this.#send(step.deliveries);
      else if (step.do === 'fail') this.#record(afterFail(held.lane, step.deliveries, step.reason), false);
      else throw new Error(`An enabled webhook was told to ${step.do}`);
    }
    throw new Error('The policy goes round in circles');
  }

  answer(request: any, exchange: any, random: number) {
    Object.assign(request, { endedAt: this.now, exchange });
    this.#record(afterAnswer(this.held!.lane, request.deliveries, exchange, this.now, random), true);
    if (request.revision !== this.held!.revision) this.held!.lane.outdated = true;
  }

  #send(deliveries: any[]) {
    const { lane, revision } = this.held!;
    const rows = deliveries.map(({ id }) => this.rows.find((row) => row.id === id));
    const once = rows[0].kind !== 'event' || this.webhook.delivery.retrySchedule?.length === 0;
    this.requests.push({
      deliveries,
      revision,
      at: this.now,
      options: this.webhook.delivery,
      beside: this.open,
      before: structuredClone({ rows, pending: this.pending, stored: this.stored }),
    });
    for (const row of rows) row.started = once;
    this.held!.lane = afterSend(lane, deliveries);
  }

  #record({ lane, verdicts }: any, attempted: boolean) {
    this.held!.lane = lane;
    for (const { delivery, status, failureReason, failures, retryAt, batchLimit } of verdicts) {
      const row = this.rows.find(({ id }) => id === delivery.id);
      row.attemptsMade += Number(attempted);
      if (row.revision !== delivery.revision || (row.ended && status !== 'success')) continue;
      Object.assign(row, {
        failures,
        batchLimit,
        started: false,
        ended: status === 'retrying' ? undefined : (failureReason ?? status),
      });
      if (retryAt !== undefined) Object.assign(row, { dueAt: retryAt, urgent: false, forced: false });
    }
    this.#save();
  }

  #save() {
    const { lane, revision } = this.held!;
    const revised = revision !== this.stored.revision;
    const bookmark = revised ? Math.min(lane.bookmark, this.stored.bookmark) : lane.bookmark;
    Object.assign(this.stored, { health: lane.health, calls: lane.calls, bookmark });
    if (revised) lane.outdated = true;
  }

  #release(dueAt?: number) {
    this.#save();
    this.stored.dueAt = this.held!.changed || this.held!.revision !== this.stored.revision ? this.now : dueAt;
    this.held = undefined;
  }

  /** What the store's statement reads. */
  #read(asked: number) {
    const { now, stored, held, pending } = this;
    const keepsOrder = this.webhook.delivery.ordered === true;
    const behind = (row, blocks) =>
      keepsOrder &&
      pending.some(
        (other) =>
          other.id < row.id && other.orderingKey === row.orderingKey && awaitsRetry(other) && blocks(other),
      );
    const retries = pending
      .filter((row) => awaitsRetry(row) && row.dueAt <= now && !behind(row, () => true))
      .sort((a, b) => a.dueAt - b.dueAt || a.id - b.id)
      .slice(0, asked);
    const own = held?.lane.bookmark ?? stored.bookmark;
    const bookmark = held?.revision === stored.revision ? own : Math.min(own, stored.bookmark);
    const from = Math.min(bookmark, ...(keepsOrder ? retries.map(({ id }) => id) : []));
    const scan = pending.filter(({ id }) => id >= from).slice(0, LONGEST_SCAN + asked);
    const line = scan
      .filter((row) => !awaitsRetry(row) || (keepsOrder && row.dueAt <= now))
      .filter((row) => !behind(row, ({ dueAt, id }) => dueAt > now || id < from))
      .slice(0, asked);
    const later = pending.filter((row) => awaitsRetry(row) && row.dueAt > now).map(({ dueAt }) => dueAt);
    const copies = (rows) =>
      rows.map((row) => ({ ...row, key: keepsOrder && row.kind === 'event' ? row.orderingKey : undefined }));

    const reading = {
      at: now,
      asked,
      keepsOrder,
      from,
      urgent: copies(pending.filter(({ urgent }) => urgent).slice(0, asked)),
      retries: copies(retries),
      line: copies(line),
      gaveUpAt: line.length < asked && scan.length === LONGEST_SCAN + asked ? scan.at(-1).id : undefined,
      nextRetryAt: later.length > 0 ? Math.min(...later) : undefined,
    };
    const settledId = Math.min(this.#lastId + 1, ...this.uncommitted.map(({ id }) => id)) - 1;
    const lane = afterRead(
      { ...stored, rules: rulesOf(this.webhook, SERVER) },
      reading,
      held?.lane.inFlight ?? [],
      settledId,
    );
    this.held = { lane, revision: stored.revision, changed: held?.changed ?? false };
  }
}
