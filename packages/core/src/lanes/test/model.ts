// One lane in a world of its own: a store, a worker that follows the policy, and a receiver's log.
import { sendsOnce } from '../../delivery/index.ts';
import {
  afterAnswers,
  afterRead,
  afterSend,
  type Lane,
  nextStep,
  rulesOf,
  runLength,
  verdictsUnsent,
} from '../index.ts';

export const SERVER = {
  retryInitialMs: 1000,
  retryMaxMs: 8000,
  gcWindowMs: 120_000,
  successCodes: [200],
  requestTimeoutMs: 1000,
  pauseAfter: 3,
  pauseForMs: 5000,
};

/** Small, so that short histories reach the edges of a page. */
const PAGE = 3;

/** What the model needs of a store. One is in memory, and one is Postgres. Deliveries go by their ids. */
export interface Store {
  setTime(now: number): unknown;
  /** Gives the way to commit it. */
  publish(key: string, bytes: number): Promise<{ id: number; commit(): unknown }>;
  ping(): unknown;
  /** Undefined deletes the webhook. */
  save(webhook: any): unknown;
  /** Undefined resumes. */
  pause(until?: number): unknown;
  cancel(id: number): unknown;
  retry(id: number, reset: boolean): unknown;
  replayFailures(reset: boolean): unknown;
  /** Each delivery, oldest first: id, kind, orderingKey, ended, dueAt, urgent, started and revision. */
  rows(): Promise<any[]>;
  /** As a sweep finds it: dueAt, health and pausedByHandUntil. */
  lane(): Promise<any>;
  claim(size: number): Promise<any>;
  read(size: number, except: any[]): Promise<any>;
  record(step: any): Promise<any>;
  park(deliveries: any[]): unknown;
  failBacklog(): unknown;
}

export class World {
  now = 1_700_000_000_000;
  /** Undefined once it is deleted. */
  webhook: any;
  /** The worker's copy, while it holds the lease. */
  held?: { lane: Lane<any>; revision: unknown; resets: unknown; results: any[] };
  /** Every request, with what was true when it started. */
  requests: any[] = [];
  /** For each delivery, the highest id that had been given out when it committed. */
  readonly lastIdAtCommit = new Map<number, number>();
  readonly #uncommitted: (() => Promise<void>)[] = [];
  #lastId = 0;
  parks = 0;

  private constructor(readonly store: Store) {}

  static async create(store: Store, delivery: object) {
    const world = new World(store);
    await world.wait(0);
    await world.save({ enabled: true, dialect: 'standard', delivery });
    return world;
  }

  get open() {
    return this.requests.filter((request) => request.endedAt === undefined);
  }

  pending = async () => (await this.store.rows()).filter(({ ended }) => !ended);

  wait = (ms: number) => this.store.setTime((this.now += ms));

  save = (webhook: any) => this.store.save((this.webhook = webhook));

  async publish(key: string, bytes = 10, { late = false } = {}) {
    const { id, commit } = await this.store.publish(key, bytes);
    this.#lastId = id;
    const finish = async () => {
      await commit();
      this.lastIdAtCommit.set(id, this.#lastId);
    };
    if (late) this.#uncommitted.push(finish);
    else await finish();
  }

  async commitLate() {
    for (const finish of this.#uncommitted.splice(0)) await finish();
  }

  /** Its lease has ended by the time that another worker comes. */
  crash() {
    for (const request of this.open) Object.assign(request, { endedAt: this.now, lost: true });
    this.held = undefined;
  }

  /** Follows the policy until it waits or gives the lane back. Only the lane's due time brings a worker to it. */
  async work(leaving = false): Promise<void> {
    const { dueAt } = await this.store.lane();
    if (!this.held && !(dueAt <= this.now)) return;
    if (this.held) await this.#record();
    else this.#adopt(await this.store.claim(PAGE));

    for (let steps = 0; steps < 1000; steps++) {
      const held = this.held!;
      const step = nextStep(held.lane, this.now, leaving);
      if (step.do === 'release') {
        await this.#record({ release: step });
        this.held = undefined;
        return leaving ? undefined : this.work();
      }
      if (step.do === 'send') await this.#send(step.request);
      else if (held.results.length > 0) await this.#record();
      else if (step.do === 'wait') return;
      else if (step.do === 'read') await this.#read();
      else {
        if (step.do === 'fail') held.results.push({ verdicts: verdictsUnsent(step.deliveries, step.reason) });
        if (step.do === 'park') await (this.parks++, this.store.park(step.deliveries));
        if (step.do === 'fail backlog') await this.store.failBacklog();
        if (step.do === 'disable' && this.webhook) await this.save({ ...this.webhook, enabled: false });
        held.lane = { ...held.lane, outdated: true, disableBecause: undefined };
      }
    }
    throw new Error('The policy goes round in circles');
  }

  async answer(request: any, answer: any, random = 0.5) {
    Object.assign(request, { endedAt: this.now, answer });
    const held = this.held!;
    const answers = Array.isArray(answer) ? answer : request.deliveries.map(() => answer);
    const { lane, verdicts } = afterAnswers(held.lane, request.request, answers, this.now, random);
    lane.outdated ||= request.revision !== held.revision;
    held.lane = lane;
    held.results.push({ verdicts, attempt: { startedAt: request.at, durationMs: 0, transcript: {} } });
    await this.#record();
  }

  async #send(request: any) {
    const held = this.held!;
    const { deliveries } = request;
    const [all, stored] = [await this.store.rows(), await this.store.lane()];
    const once = deliveries[0].kind !== 'event' || sendsOnce(held.lane.rules.retry);
    await this.#record({ starting: once ? deliveries.map(({ uuid }) => uuid) : undefined });
    if (held.lane.outdated) return;
    const rows = deliveries.map(({ id }) => all.find((row) => row.id === id));
    const before = { rows, stored, pending: all.filter(({ ended }) => !ended) };
    const [{ webhook, now: at, open: beside }, { revision }] = [this, held];
    this.requests.push({ request, deliveries, revision, at, webhook, beside, before });
    held.lane = afterSend(held.lane, request);
  }

  async #record(more = {}) {
    const held = this.held!;
    const { lane, revision, resets } = held;
    const step = {
      revision,
      resets,
      results: held.results.splice(0),
      state: lane,
      mayStart: true,
      runLength: lane.rules.ordered ? runLength(lane) : undefined,
    };
    const recorded = await this.store.record({ ...step, ...more });
    lane.outdated ||= recorded.revision !== revision;
    lane.woken ||= recorded.woken;
  }

  async #read() {
    const { rules, inFlight } = this.held!.lane;
    const except = inFlight.flatMap(({ deliveries, heldBack }) => [...deliveries, ...heldBack]);
    this.#adopt(await this.store.read(Math.max(PAGE, rules.batch.maxEvents), except));
  }

  #adopt(record: any) {
    const lane = afterRead(this.held?.lane, rulesOf(this.webhook, SERVER), record);
    this.held = { lane, revision: record.revision, resets: record.resets, results: [] };
  }
}
