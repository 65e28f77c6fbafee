/**
 * A turn is one worker's time on one lane: take the lease, ask the policy (next-step.ts in core), do as it says,
 * record what came of it, and ask again. An answer is always recorded before another request starts in its place.
 *
 * A turn asks the scheduler before it holds more. If that is refused, it waits for its own answers. With none to
 * wait for, it gives the lane back, so that no turn keeps memory while it waits for the memory of another.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Delivery, Lane, NextStep, Request, Webhook } from '@hooklane/core';
import * as core from '@hooklane/core';
import type {
  Claim,
  DueDelivery,
  LaneId,
  LaneRecord,
  PageQuery,
  Recorded,
  Result,
  Step,
} from '@hooklane/store';
import * as store from '@hooklane/store';
import type { Context } from '../context.ts';
import type { Channel, Destination, Message, Reply } from '../destinations/destination.ts';
import { Lease, moment } from './leases.ts';
import { observe } from './observe.ts';
import type { Grant } from './scheduler.ts';

/** After this a turn ends with its page, or at once if others wait for what it holds. */
const TURN_MS = 1000;

/** The first page is small, so that a slow receiver's backlog stays in Postgres. Each later one is larger. */
const PAGE = { first: 4, growth: 4, largest: 128 };

/** Memory: for a row of a page, and as a multiple of stored text, which is held in several forms. */
const [ROW_BYTES, TEXT_COPIES] = [2048, 4];

/** How soon to ask again: for a lane that is locked, and for Postgres or memory. */
const [SHORT_PAUSE_MS, PAUSE_MS] = [10, 250];

/** A request that has waited longer than this for its record is signed again. */
const FRESH_SIGNATURE_MS = 1000;

export interface TurnTools extends Context {
  destination: Destination;
  leases: Set<Lease>;
  /** Lanes that call one of these at the same time share a statement. */
  claim(query: PageQuery): Promise<Claim>;
  read(query: PageQuery): Promise<LaneRecord | undefined>;
  load(delivery: DueDelivery): Promise<store.Content | undefined>;
  record(step: Step): Promise<Recorded | undefined>;
  /** Lanes take turns at this, so that it never takes up the pool of connections. */
  park(asked: { lane: LaneId; uuids: string[] }): Promise<boolean>;
}

const bytesOf = (rows: number, textBytes: number): number => rows * ROW_BYTES + textBytes * TEXT_COPIES;
const uuidsOf = (deliveries: DueDelivery[]): string[] => deliveries.map(({ uuid }) => uuid);

export const bytesToStart = (definitionBytes: number): number =>
  bytesOf(PAGE.first, definitionBytes + store.PAGE_CONTENT_BYTES);

/** Resolves with how soon the lane needs another turn, if it needs one. */
export async function takeTurn(tools: TurnTools, lane: LaneId, grant: Grant): Promise<number | undefined> {
  const askedAt = moment();
  const claim = await tools.claim({ lane, size: PAGE.first });
  grant.started();
  if (claim.state !== 'taken') return claim.state === 'locked' ? SHORT_PAUSE_MS : undefined;
  return new Turn(
    tools,
    grant,
    new Lease(lane, claim.fence, askedAt, tools.settings.leaseMs),
    claim.record,
  ).run();
}

class Turn {
  readonly #startedAt = performance.now();
  /** What the last read found. */
  #version!: Pick<LaneRecord, 'revision' | 'resets'>;
  #clock!: { at: number; askedAt: number; answeredAt: number };
  #webhook?: Webhook;
  #channel?: Channel;
  /** What the policy decides from, the parts of it that Postgres has, and what Postgres has yet to be told. */
  #lane!: Lane<DueDelivery>;
  #saved!: Pick<Lane, 'health' | 'calls'>;
  #unrecorded: Result[] = [];
  /** Whether time has passed since the last statement, in which the lane may have been revised. */
  #waited = false;
  /** A request that has ended waits here with what it changes, so that only the loop changes the lane. */
  readonly #ended: (() => void)[] = [];
  readonly #open = new Set<Promise<void>>();
  #pageBytes = 0;
  #requestBytes = 0;
  /** The scheduler has refused what the next step needs, and nothing has ended since. */
  #isStarved = false;

  constructor(
    private readonly tools: TurnTools,
    private readonly grant: Grant,
    private readonly lease: Lease,
    record: LaneRecord,
  ) {
    this.#adopt(record, lease.renewedAt[0]);
  }

  async run(): Promise<number | undefined> {
    this.tools.leases.add(this.lease);
    try {
      for (;;) {
        for (const takeReply of this.#ended.splice(0)) takeReply();
        this.#lane.woken ||= this.grant.woken;
        const step = core.nextStep(this.#lane, this.#now(), this.#isLeaving());
        if (step.do === 'release') {
          if (!(await this.#record({ release: step }))) return undefined;
          return this.#lane.woken || this.#lane.outdated ? 0 : step.dueAt && step.dueAt - this.#now();
        }
        if ((await this.#carryOut(step)) === false) return undefined;
      }
    } finally {
      this.tools.leases.delete(this.lease);
      // Only a turn that has failed or lost its lease leaves requests open.
      if (this.#open.size > 0) this.lease.controller.abort();
      await Promise.all(this.#open);
    }
  }

  #isLeaving(): boolean {
    const isIdle = this.#lane.inFlight.length === 0;
    if (this.tools.stopping.aborted || this.lease.is('lost') || (isIdle && this.#isStarved)) return true;
    const isOver = performance.now() - this.#startedAt > TURN_MS;
    return isOver && ((isIdle && this.#lane.waiting.length === 0) || this.grant.isContended());
  }

  /** Gives false once the turn has lost its lane. */
  async #carryOut(step: Exclude<NextStep<DueDelivery>, { do: 'release' }>): Promise<boolean | void> {
    const [{ db }, { lane }] = [this.tools, this.lease];
    if (step.do === 'send' && !this.#isStarved) return this.#send(step.request);
    if (this.#unrecorded.length > 0) return this.#record();
    if (step.do === 'wait') return this.#wait(step.until && step.until - this.#now());
    if (this.#isStarved) return this.#wait(PAUSE_MS);
    if (step.do === 'read') return this.#read();
    if (step.do === 'fail')
      this.#unrecorded.push({ verdicts: core.verdictsUnsent(step.deliveries, step.reason) });
    if (step.do === 'park') {
      const asked = { lane, uuids: uuidsOf(step.deliveries) };
      if (!(await this.#patiently(() => this.tools.park(asked)))) await sleep(SHORT_PAUSE_MS);
    }
    if (step.do === 'disable') await this.#disable(step.reason);
    if (step.do === 'fail backlog') await store.failOutstanding(db, lane);
    this.#lane = { ...this.#lane, disableBecause: undefined, outdated: true };
  }

  async #read(): Promise<boolean | void> {
    const { asked, cutShort, rules, inFlight } = this.#lane;
    const size = Math.max(
      rules.batch.maxEvents,
      Math.min(cutShort ? asked * PAGE.growth : asked, PAGE.largest),
    );
    if (this.#lacks(bytesOf(size, store.PAGE_CONTENT_BYTES))) return;
    const except = inFlight.flatMap(({ deliveries, heldBack }) => uuidsOf([...deliveries, ...heldBack]));
    const askedAt = performance.now();
    this.grant.woken = false;
    const record = await this.#patiently(() => this.tools.read({ lane: this.lease.lane, size, except }));
    return record ? this.#adopt(record, askedAt) : false;
  }

  #adopt(record: LaneRecord, askedAt: number): void {
    const { keyring, settings, destination } = this.tools;
    const { revision, resets, health, calls, at } = record;
    const isRevised = revision !== this.#version?.revision;
    if (isRevised) this.#webhook = record.webhook && store.openWebhook(keyring, record.webhook);
    const rules = core.rulesOf(this.#webhook, settings);
    if (isRevised) this.#channel = this.#webhook && destination.channelTo(this.#webhook, rules.retry);
    this.#lane = core.afterRead(this.#lane, rules, record);
    [this.#version, this.#saved, this.#waited] = [{ revision, resets }, { health, calls }, false];
    this.#clock = { at, askedAt, answeredAt: performance.now() };

    this.#pageBytes = bytesOf(0, record.definitionBytes) + (this.#channel?.bytes ?? 0);
    for (const due of this.#lane.waiting) {
      this.#pageBytes += bytesOf(1, due.content ? due.contentBytes : 0);
      if (!this.#webhook?.delivery?.batch) continue;
      // Content that is still to be loaded counts in full, which also bounds the memory of a batch.
      const envelope = this.#channel!.sizeInBatch(store.deliveryOf(due, { context: due.content?.context }));
      due.bytes = envelope + (due.content ? due.bytes : due.contentBytes);
    }
  }

  async #send(request: Request<DueDelivery>): Promise<boolean | void> {
    const [channel, due] = [this.#channel as Channel, request.deliveries];
    const bytes = due.reduce((sum, { contentBytes }) => sum + bytesOf(1, contentBytes), 0);
    if (this.#lacks(bytes, 1)) return;
    let contents = due.map(({ content }) => content);
    if (contents.includes(undefined)) {
      contents = await this.#patiently(() =>
        Promise.all(due.map(async (it) => it.content ?? this.tools.load(it))),
      );
      this.#waited = true;
      if (contents.includes(undefined)) return void (this.#lane.outdated = true);
    }
    const deliveries = due.map((it, index) => store.deliveryOf(it, contents[index]!));
    let message = channel.prepare(deliveries);
    if (this.#lacks(bytes + message.bytes, 1)) return;

    const once = due[0]?.kind !== 'event' || core.sendsOnce(this.#lane.rules.retry);
    if (once || this.#waited || this.#unrecorded.length > 0 || this.lease.is('stale')) {
      const preparedAt = performance.now();
      if (!(await this.#record({ starting: once ? uuidsOf(due) : undefined }))) return false;
      // After a slow statement the loop comes here again, and renews the lease first.
      if (this.#lane.outdated || this.lease.is(once ? 'lost' : 'stale')) return;
      if (performance.now() - preparedAt > FRESH_SIGNATURE_MS) message = channel.prepare(deliveries);
    }
    this.#start(request, deliveries, message, bytes + message.bytes);
  }

  #start(request: Request<DueDelivery>, deliveries: Delivery[], message: Message, bytes: number): void {
    const [{ revision }, { address }, { lease }] = [this.#version, this.#channel as Channel, this];
    const [startedAt, began] = [this.#now(), performance.now()];
    const reserve = (more: number): boolean => {
      if (!this.#hold(more)) return false;
      [bytes, this.#requestBytes] = [bytes + more, this.#requestBytes + more];
      return true;
    };
    const take = ({ answers, statusCode, errorKind, transcript: said }: Reply, durationMs: number): void => {
      const events = deliveries.map(({ event }, at) => ({
        uuid: request.deliveries[at]!.event.uuid,
        payload: event.payload,
      }));
      const transcript = store.sealTranscript(this.tools.keyring, said, events);
      const { lane, verdicts } = core.afterAnswers(
        this.#lane,
        request,
        answers,
        this.#now('at most'),
        Math.random(),
      );
      // A read that was made meanwhile has left these deliveries out, and they may have been changed.
      lane.outdated ||= revision !== this.#version.revision;
      if (address !== this.#channel?.address) lane.disableBecause = undefined;
      [this.#lane, this.#requestBytes, this.#isStarved] = [lane, this.#requestBytes - bytes, false];
      this.#unrecorded.push({
        verdicts,
        attempt: { startedAt, durationMs, statusCode, errorKind, transcript },
      });
    };

    [this.#lane, this.#requestBytes] = [core.afterSend(this.#lane, request), this.#requestBytes + bytes];
    const open = message
      .send({ signal: lease.controller.signal, confirm: () => !lease.is('lost'), reserve })
      .then(
        (reply) => end(take.bind(null, reply, Math.round(performance.now() - began))),
        (error: unknown) =>
          end(() => {
            throw error;
          }),
      );
    const end = (inLoop: () => void): void => {
      this.#open.delete(open);
      this.#ended.push(inLoop);
      this.grant.interrupt?.();
    };
    this.#open.add(open);
  }

  /** Waits for an answer or a wake-up, but no longer than `ms`. */
  async #wait(ms?: number): Promise<void> {
    if (this.#ended.length > 0) return;
    this.#hold(0);
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.grant.interrupt = resolve;
      if (ms !== undefined) timer = setTimeout(resolve, Math.ceil(ms));
    });
    clearTimeout(timer);
    [this.#waited, this.#isStarved] = [true, false];
  }

  /** Writes the results so far, and learns whether the lane has been revised. False if the lease is lost. */
  async #record({ starting, release }: Pick<Step, 'starting' | 'release'> = {}): Promise<boolean> {
    const [{ lease }, lane, saved, { revision, resets }] = [this, this.#lane, this.#saved, this.#version];
    const [results, { health, calls }] = [this.#unrecorded.splice(0), lane];
    // While a snapshot is held every version of a row stays, so a busy lane's row is only written when it must be.
    const state =
      release || health !== saved.health || calls !== saved.calls || lease.is('due') ? lane : undefined;
    const step = {
      lane: lease.lane,
      fence: lease.fence,
      revision,
      resets,
      results,
      state,
      release,
      runLength: core.runLength(lane),
    };
    let askedAt = lease.renewedAt;
    const recorded = await this.#patiently(async () => {
      for (; ; await sleep(SHORT_PAUSE_MS)) {
        askedAt = moment();
        const answer = await this.tools.record(starting && !lease.is('lost') ? { starting, ...step } : step);
        if (answer?.state !== 'locked') return answer;
      }
    });
    if (recorded?.state !== 'written') return false;

    if (state) lease.renewedAt = askedAt;
    const isNewPause =
      recorded.resets === resets && health.probing && health.pausedUntil !== saved.health.pausedUntil;
    observe(this.tools, this.#webhook, results, this.#now(), isNewPause ? health.pausedUntil : undefined);
    [this.#saved, this.#waited] = [{ health, calls }, false];
    lane.outdated ||= recorded.revision !== revision;
    lane.woken ||= recorded.woken;
    return true;
  }

  /** A webhook that has been given another address since its answer stays enabled. */
  async #disable(reason: string): Promise<void> {
    const { db, keyring, logger, destination } = this.tools;
    await db.transaction(async (tx) => {
      const stored = await store.lockWebhook(tx, keyring, this.#webhook!.uuid);
      if (
        !stored?.enabled ||
        destination.channelTo(stored, this.#lane.rules.retry).address !== this.#channel!.address
      )
        return;
      await store.updateWebhook(tx, keyring, stored, { ...stored, enabled: false }, reason);
      tx.afterCommit(() => logger.warn('A webhook is disabled', { webhook: stored.uuid, reason }));
    });
  }

  /** Asks the scheduler for what the turn holds now, and so much more. */
  #hold(moreBytes: number, moreSlots = 0): boolean {
    const slots = Math.max(1, this.#lane.inFlight.length + moreSlots);
    return this.grant.resize({ slots, bytes: this.#pageBytes + this.#requestBytes + moreBytes });
  }

  #lacks(moreBytes: number, moreSlots = 0): boolean {
    return (this.#isStarved = !this.#hold(moreBytes, moreSlots));
  }

  /**
   * An attempt that is not recorded will be made again, so a turn outwaits an outage. Even a lease that has run out
   * is good for the record, unless another worker has taken the lane. A stopping worker waits for a lease's length.
   */
  async #patiently<Answer>(ask: () => Promise<Answer>): Promise<Answer> {
    const { stopping, settings, report } = this.tools;
    for (const givesUpAt = performance.now() + settings.leaseMs; ; await sleep(PAUSE_MS)) {
      try {
        return await ask();
      } catch (error) {
        const isOutOfTime = stopping.aborted && performance.now() > givesUpAt;
        if (isOutOfTime || !(store.isOutage(error) || store.isCollision(error))) throw error;
        report('Recording attempts', error);
      }
    }
  }

  /** The database's clock, which a read saw at some moment while it ran. A wait counted from `at most` is never short. */
  #now(bound: 'at least' | 'at most' = 'at least'): number {
    return (
      this.#clock.at +
      performance.now() -
      (bound === 'at most' ? this.#clock.askedAt : this.#clock.answeredAt)
    );
  }
}
