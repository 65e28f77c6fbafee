/**
 * A turn is one worker's time on one lane: take the lease, ask the policy (next-step.ts in core), do as it says,
 * record what came of it, and ask again. An answer is always recorded before another request starts in its place.
 *
 * A turn asks the scheduler before it holds more memory. If that is refused, it waits for its own answers. With
 * none to wait for, it gives the lane back, so no turn holds memory while it waits for that of another.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import * as policy from '@hooklane/core';
import type { Delivery, JsonText, Lane, NextStep, Request, Webhook } from '@hooklane/core';
import * as store from '@hooklane/store';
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
import type { Context } from '../context.ts';
import type { Channel, Destination, Message } from '../destinations/destination.ts';
import { Lease, type Moment, moment } from './lease.ts';
import { observe } from './observe.ts';
import type { Grant } from './scheduler.ts';

/** After this a turn ends with its page, or at once if others wait for what it holds. */
const TURN_MS = 1000;

/** The first page is small, so that a slow receiver's backlog stays in Postgres. Each later one is larger. */
const PAGE = { first: 4, growth: 4, largest: 128 };

/** Memory: for a row of a page, and as a multiple of stored text, which is held in several forms. */
const [ROW_BYTES, TEXT_COPIES] = [2048, 4];

const [LOCKED_PAUSE_MS, OUTAGE_PAUSE_MS] = [10, 250];

/** A request that has waited longer than this for its record is signed again. */
const FRESH_SIGNATURE_MS = 1000;

export interface TurnTools extends Context {
  destination: Destination;
  /** Lanes that call one of these at the same time share a statement. */
  claim(query: PageQuery): Promise<Claim>;
  read(query: PageQuery & { inFlight: string[] }): Promise<LaneRecord | undefined>;
  record(step: Step): Promise<Recorded | undefined>;
}

/** When the lane needs another turn, if it does, or else the memory without which it cannot go on. */
export type Ending = { dueInMs?: number; needsBytes?: number };

const pageBytes = (rows: number): number => rows * ROW_BYTES + store.PAGE_CONTENT_BYTES * TEXT_COPIES;

export const bytesToStart = (definitionBytes: number): number =>
  definitionBytes * TEXT_COPIES + pageBytes(PAGE.first);

export async function takeTurn(
  tools: TurnTools,
  id: LaneId,
  grant: Grant,
  grantedBytes: number,
): Promise<Ending> {
  const askedAt = moment();
  const claim = await tools.claim({ lane: id, size: PAGE.first });
  grant.started();
  if (claim.state !== 'taken') return { dueInMs: claim.state === 'locked' ? LOCKED_PAUSE_MS : undefined };
  return new Turn(tools, grant, grantedBytes, claim, askedAt).run();
}

class Turn {
  readonly #startedAt = performance.now();
  readonly #fence: string;
  readonly #lease: Lease;
  /** As it was last read. */
  #stored!: Pick<LaneRecord, 'lane' | 'revision' | 'resets'>;
  #clock!: { at: number; askedAt: number; answeredAt: number };
  #webhook?: Webhook;
  #channel?: Channel;
  /** What the policy decides from, and the parts of it that Postgres has. */
  #lane!: Lane<DueDelivery>;
  #saved!: Pick<Lane, 'health' | 'calls'>;
  #unrecorded: Result[] = [];
  /** Each is run by the loop when its request has ended, so that only the loop changes the lane. */
  readonly #ended: (() => void)[] = [];
  readonly #open = new Set<Promise<void>>();
  #interrupt?: () => void;
  /** Whether the lane may have been revised since the last statement, during a wait. */
  #waited = false;
  readonly #bytes = { definition: 0, page: 0, requests: 0, lacking: 0 };

  constructor(
    private readonly tools: TurnTools,
    private readonly grant: Grant,
    /** What the scheduler has granted is kept until the first request, which it may have been granted for. */
    private keptBytes: number,
    { fence, record }: Extract<Claim, { state: 'taken' }>,
    askedAt: Moment,
  ) {
    this.#fence = fence;
    this.#adopt(record, askedAt[0]);
    this.#lease = new Lease(tools.settings.leaseMs, askedAt, () => {
      tools.metrics.leasesLost.inc();
      tools.logger.warn('A lease was not renewed in time, so its requests may be repeated', {
        lane: record.lane,
      });
    });
    grant.onWake = () => this.#interrupt?.();
  }

  async run(): Promise<Ending> {
    try {
      for (;;) {
        for (const takeAnswers of this.#ended.splice(0)) takeAnswers();
        this.#lane.woken ||= this.grant.woken;
        const step = policy.nextStep(this.#lane, this.#now(), this.#isLeaving());
        if (step.do === 'release') return await this.#release(step.dueAt);
        if (!(await this.#carryOut(step))) return {};
      }
    } finally {
      // Only a turn that has failed or lost its lease leaves requests open.
      this.#lease.end({ cutOff: this.#open.size > 0 });
      await Promise.all(this.#open);
    }
  }

  #isLeaving(): boolean {
    const { inFlight, waiting } = this.#lane;
    const isIdle = inFlight.length === 0;
    if (this.tools.stopping.aborted || !this.#lease.isValid() || (isIdle && this.#bytes.lacking > 0))
      return true;
    const isOver = performance.now() - this.#startedAt > TURN_MS;
    return isOver && ((isIdle && waiting.length === 0) || this.grant.isContended());
  }

  /** Each step says whether the turn still has its lane. */
  async #carryOut(step: Exclude<NextStep<DueDelivery>, { do: 'release' }>): Promise<boolean> {
    const { db } = this.tools;
    if (step.do === 'send' && this.#bytes.lacking === 0) return this.#send(step.request);
    if (this.#unrecorded.length > 0 || this.#lease.renewalDueInMs() <= 0) return !!(await this.#record());
    if (step.do === 'wait') return this.#wait(step.until);
    if (this.#bytes.lacking > 0 && (step.do === 'send' || step.do === 'read')) return this.#wait();
    if (step.do === 'read') return this.#read();
    if (step.do === 'fail') {
      const { lane, verdicts } = policy.afterFail(this.#lane, step.deliveries, step.reason);
      this.#lane = lane;
      this.#unrecorded.push({ verdicts });
      return true;
    }
    if (step.do === 'park')
      await store.park(
        db,
        this.#stored.lane,
        step.deliveries.map(({ uuid }) => uuid),
      );
    else if (step.do === 'disable') await this.#disable(step.reason);
    else await store.failOutstanding(db, this.#stored.lane);
    this.#lane = { ...this.#lane, disableBecause: undefined, outdated: true };
    return true;
  }

  async #read(): Promise<boolean> {
    const { asked, rules, waiting, inFlight, outdated } = this.#lane;
    const wasUsedUp = this.#lane.cutShort && (waiting.length === 0 || outdated);
    const size = Math.max(
      rules.batch.maxEvents,
      wasUsedUp ? Math.min(asked * PAGE.growth, PAGE.largest) : asked,
    );
    if (!this.#hold(pageBytes(size))) return true;
    const uuids = inFlight.flatMap(({ deliveries, heldBack }) =>
      [...deliveries, ...heldBack].map(({ uuid }) => uuid),
    );
    this.grant.woken = false;
    const askedAt = performance.now();
    const record = await this.#patiently(() =>
      this.tools.read({ lane: this.#stored.lane, size, inFlight: uuids }),
    );
    if (record) this.#adopt(record, askedAt);
    return record !== undefined;
  }

  #adopt(record: LaneRecord, askedAt: number): void {
    const { keyring, settings, destination } = this.tools;
    const { lane, revision, resets, health, calls, at, webhook: row } = record;
    let rules = this.#lane?.rules;
    if (revision !== this.#stored?.revision) {
      this.#webhook = row && store.openWebhook(keyring, row);
      rules = policy.rulesOf(this.#webhook, settings);
      this.#channel = this.#webhook && destination.channelTo(this.#webhook, rules.retry);
      this.#bytes.definition = record.definitionBytes * TEXT_COPIES;
    }
    record.lastSuccessAt = Math.max(record.lastSuccessAt ?? 0, this.#lane?.lastSuccessAt ?? 0) || undefined;
    record.lastFailureAt = this.#lane?.lastFailureAt;
    this.#lane = policy.afterRead({ rules, inFlight: this.#lane?.inFlight ?? [] }, record, record);
    [this.#stored, this.#saved, this.#waited] = [{ lane, revision, resets }, { health, calls }, false];
    this.#clock = { at, askedAt, answeredAt: performance.now() };

    this.#bytes.page = 0;
    for (const due of this.#lane.waiting) {
      this.#bytes.page += ROW_BYTES + (due.content ? due.contentBytes * TEXT_COPIES : 0);
      // Content that is still to be loaded counts in full, which also bounds the memory of a batch.
      if (this.#webhook?.delivery?.batch)
        due.bytes =
          this.#channel!.sizeInBatch(deliveryOf(due, '' as JsonText)) +
          (due.content ? due.payloadBytes : due.contentBytes);
    }
  }

  async #send(request: Request<DueDelivery>): Promise<boolean> {
    const [channel, due] = [this.#channel as Channel, request.deliveries];
    const contentBytes = due.reduce(
      (sum, it) => sum + ROW_BYTES + it.contentBytes * TEXT_COPIES,
      channel.bytes,
    );
    if (!this.#hold(contentBytes, 1)) return true;
    const deliveries = await this.#contentOf(due);
    if (!deliveries) return (this.#lane.outdated = true);
    let message = channel.prepare(deliveries);
    if (!this.#hold(contentBytes + message.bytes, 1)) return true;

    const sendsOnce = due[0]?.kind !== 'event' || policy.sendsOnce(this.#lane.rules.retry);
    if (sendsOnce || this.#waited || this.#unrecorded.length > 0 || this.#lease.renewalDueInMs() <= 0) {
      const preparedAt = performance.now();
      if (!(await this.#record({ starting: sendsOnce ? due.map(({ uuid }) => uuid) : undefined })))
        return false;
      // A slow statement may have used up most of the lease, which the loop then renews first.
      if (this.#lane.outdated || !this.#lease.isValid() || (!sendsOnce && this.#lease.renewalDueInMs() <= 0))
        return true;
      if (performance.now() - preparedAt > FRESH_SIGNATURE_MS) message = channel.prepare(deliveries);
    }
    this.#start(request, deliveries, message, contentBytes + message.bytes);
    return true;
  }

  /** Undefined if the payload of one has been erased since it was read. */
  async #contentOf(due: DueDelivery[]): Promise<Delivery[] | undefined> {
    const missing = due.filter(({ content }) => !content).map(({ uuid }) => uuid);
    const loaded =
      missing.length > 0 ? await this.#patiently(() => store.loadContent(this.tools.db, missing)) : undefined;
    if (loaded && loaded.size < missing.length) return undefined;
    this.#waited ||= loaded !== undefined;
    return due.map((it) => deliveryOf(it, undefined, it.content ?? loaded?.get(it.uuid)));
  }

  #start(request: Request<DueDelivery>, deliveries: Delivery[], message: Message, bytes: number): void {
    const [{ revision }, { address }] = [this.#stored, this.#channel as Channel];
    const [startedAt, began] = [this.#now(), performance.now()];
    const events = deliveries.map(({ event }, index) => ({
      uuid: request.deliveries[index]!.event.uuid,
      payload: event.payload,
    }));
    const reserve = (more: number): boolean => {
      const allowed = this.#resize(more, 0);
      if (allowed) [bytes, this.#bytes.requests] = [bytes + more, this.#bytes.requests + more];
      return allowed;
    };
    this.#lane = policy.afterSend(this.#lane, request);
    [this.#bytes.requests, this.keptBytes] = [this.#bytes.requests + bytes, 0];

    const sending = message.send({ signal: this.#lease.signal, confirm: this.#lease.isValid, reserve });
    const open = sending.then(({ answers, statusCode, errorKind, transcript: said }) => {
      const durationMs = Math.round(performance.now() - began);
      this.#open.delete(open);
      this.#ended.push(() => {
        const transcript = store.sealTranscript(this.tools.keyring, said, events);
        const { lane, verdicts } = policy.afterAnswers(
          this.#lane,
          request,
          answers,
          this.#nowAtMost(),
          Math.random(),
        );
        // A read that was made meanwhile has left these deliveries out, and they may have been changed.
        lane.outdated ||= revision !== this.#stored.revision;
        if (address !== this.#channel?.address) lane.disableBecause = undefined;
        this.#lane = lane;
        this.#unrecorded.push({
          verdicts,
          attempt: { startedAt, durationMs, statusCode, errorKind, transcript },
        });
        [this.#bytes.requests, this.#bytes.lacking] = [this.#bytes.requests - bytes, 0];
      });
      this.#interrupt?.();
    });
    this.#open.add(open);
  }

  /** Waits for an answer or a wake-up, but not past `until` or the lease's renewal. */
  async #wait(until = Infinity): Promise<boolean> {
    if (this.#ended.length > 0) return true;
    this.#resize(0, 0);
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.#interrupt = resolve;
      timer = setTimeout(resolve, Math.ceil(Math.min(until - this.#now(), this.#lease.renewalDueInMs())));
    });
    clearTimeout(timer);
    [this.#waited, this.#bytes.lacking] = [true, 0];
    return true;
  }

  /** Writes the results so far, and learns whether the lane has been revised. Undefined if the lease is lost. */
  async #record({ starting, release }: { starting?: string[]; release?: { dueAt?: number } } = {}): Promise<
    Recorded | undefined
  > {
    const results = this.#unrecorded.splice(0);
    const [{ health, calls, rules, lastSuccessAt, lastFailureAt }, saved] = [this.#lane, this.#saved];
    const { lane, revision, resets } = this.#stored;
    const throttledUntil = policy.throttledUntil(calls, rules.rateLimit, this.#now());
    const changed = release || health !== saved.health || calls !== saved.calls;
    let recorded: Recorded | undefined;
    for (;;) {
      const askedAt = moment();
      const saves = changed || this.#lease.renewalDueInMs() <= 0;
      const state = saves
        ? {
            health,
            calls,
            throttledUntil,
            lastSuccessAt,
            lastFailureAt,
            release: !!release,
            dueAt: release?.dueAt,
          }
        : undefined;
      recorded = await this.#patiently(() =>
        this.tools.record({
          lane,
          revision,
          resets,
          results,
          state,
          fence: this.#fence,
          runLength: policy.runLength(this.#lane),
          starting: this.#lease.isValid() ? starting : undefined,
        }),
      );
      if (recorded?.state === 'written' && saves) this.#lease.renewed(askedAt);
      if (recorded?.state !== 'locked') break;
      await sleep(LOCKED_PAUSE_MS);
    }
    if (recorded?.state !== 'written') return undefined;

    const isNewPause =
      recorded.resets === resets && health.probing && health.pausedUntil !== saved.health.pausedUntil;
    observe(this.tools, this.#webhook, results, this.#now(), isNewPause ? health.pausedUntil : undefined);
    [this.#saved, this.#waited] = [{ health, calls }, false];
    this.#lane.outdated ||= recorded.revision !== revision;
    this.#lane.woken ||= recorded.woken;
    return recorded;
  }

  async #release(dueAt?: number): Promise<Ending> {
    const recorded = await this.#record({ release: { dueAt } });
    if (!recorded) return {};
    if (this.#bytes.lacking > 0) return { needsBytes: this.#bytes.lacking };
    return {
      dueInMs:
        recorded.woken || recorded.revision !== this.#stored.revision ? 0 : dueAt && dueAt - this.#now(),
    };
  }

  /** An answer speaks for the address that gave it, so a webhook that has been pointed elsewhere stays enabled. */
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

  /** Asks for what the turn holds now, and so much more. */
  #resize(moreBytes: number, moreSlots: number): boolean {
    const slots = Math.max(1, this.#lane.inFlight.length + moreSlots);
    return this.grant.resize({ slots, bytes: Math.max(this.keptBytes, this.#heldBytes() + moreBytes) });
  }

  /** The same for a step that cannot be taken without. A refusal is remembered until it is worth asking again. */
  #hold(moreBytes: number, moreSlots = 0): boolean {
    const allowed = this.#resize(moreBytes, moreSlots);
    if (!allowed)
      this.#bytes.lacking = Math.max(this.keptBytes, this.#heldBytes() + moreBytes) + pageBytes(PAGE.first);
    return allowed;
  }

  #heldBytes(): number {
    return this.#bytes.definition + this.#bytes.page + this.#bytes.requests;
  }

  /**
   * An attempt that is not recorded will be made again, so a turn outwaits an outage. Even a lease that has run out
   * is good for the record, unless another worker has taken the lane. A stopping worker waits for a lease's length.
   */
  async #patiently<Answer>(ask: () => Promise<Answer>): Promise<Answer> {
    const { stopping, settings, report } = this.tools;
    for (const givesUpAt = performance.now() + settings.leaseMs; ; await sleep(OUTAGE_PAUSE_MS)) {
      try {
        return await ask();
      } catch (error) {
        const isOutOfTime = stopping.aborted && performance.now() > givesUpAt;
        if (isOutOfTime || !(store.isOutage(error) || store.isCollision(error))) throw error;
        report('Recording attempts', error);
      }
    }
  }

  /** The database's clock, which a read saw at some moment while it ran. It has reached this time for certain. */
  #now(): number {
    return this.#clock.at + performance.now() - this.#clock.answeredAt;
  }

  /** It is no later than this, so a wait that is counted from here is never too short. */
  #nowAtMost(): number {
    return this.#clock.at + performance.now() - this.#clock.askedAt;
  }
}

function deliveryOf(due: DueDelivery, standIn?: JsonText, content = due.content): Delivery {
  const {
    uuid,
    id,
    kind,
    traceparent,
    event: { name, key, target, createdAt },
  } = due;
  const { packed, context, triggers } = content ?? {};
  const payload =
    standIn ??
    (store.unpackPayload({
      payload: content?.payload,
      packed: packed ? Buffer.from(packed, 'base64') : undefined,
    }) as JsonText);
  const event = store.envelopeOf({
    key,
    target,
    name,
    context,
    payload,
    createdAt: new Date(Math.round(createdAt)),
  });
  return {
    uuid,
    id: String(id),
    test: kind !== 'event',
    event,
    triggers: triggers ?? undefined,
    traceparent,
  };
}
