/**
 * A turn is one worker's time on one lane: take the lease, ask the policy (next-step.ts in core), do as it says,
 * record what came of it, and ask again. An answer is always recorded before another request starts in its place.
 *
 * A turn asks the scheduler before it holds more. If that is refused, it waits for its own answers. With none to
 * wait for, it gives the lane back, so that no turn keeps memory while it waits for the memory of another.
 */
import type { Delivery, NextStep, Request } from '@hooklane/core';
import { afterAnswers, afterSend, nextStep, sendsOnce, verdictsUnsent } from '@hooklane/core';
import type { Claim, DueDelivery, LaneId, PageQuery } from '@hooklane/store';
import {
  deliveryOf,
  failOutstanding,
  lockWebhook,
  PAGE_CONTENT_BYTES,
  sealTranscript,
  updateWebhook,
} from '@hooklane/store';
import type { Channel, Message, Reply } from '../destinations/destination.ts';
import { HeldLane, LaneLostError, type LaneTools, LOCKED_PAUSE_MS, uuidsOf } from './held-lane.ts';
import { Lease, moment } from './leases.ts';
import type { Amount, Grant } from './scheduler.ts';

const TURN_MS = 1000;

/** The first page is small, so that a slow receiver's backlog stays in Postgres. Each later one is larger. */
const PAGE = { first: 4, growth: 4, largest: 64 };

const ROW_BYTES = 2048;
/** Stored text is in memory in several forms at once: as it was read, parsed and unpacked. */
const TEXT_COPIES = 4;
const STARVED_PAUSE_MS = 250;

/** A request that has waited longer than this for its record is signed again. */
const FRESH_SIGNATURE_MS = 1000;

export interface TurnTools extends LaneTools {
  leases: Set<Lease>;
  claim(query: PageQuery): Promise<Claim>;
}

const bytesOf = (rows: number, textBytes: number): number => rows * ROW_BYTES + textBytes * TEXT_COPIES;

export const bytesToStart = (definitionBytes: number): number =>
  bytesOf(PAGE.first, definitionBytes + PAGE_CONTENT_BYTES);

/** Resolves with how soon the lane needs another turn, if it needs one. */
export async function takeTurn(tools: TurnTools, id: LaneId, grant: Grant): Promise<number | undefined> {
  const askedAt = moment();
  const claim = await tools.claim({ lane: id, size: PAGE.first });
  grant.claimed();
  if (claim.state !== 'taken') return claim.state === 'locked' ? LOCKED_PAUSE_MS : undefined;
  const lease = new Lease(id, claim.fence, askedAt, tools.settings.leaseMs);
  return new Turn(tools, grant, new HeldLane(tools, lease, claim.record)).run();
}

class Turn {
  readonly #startedAt = performance.now();
  /** Whether it has done anything but read. Until then it stays, or a slow read could use up every turn. */
  #hasActed = false;
  /** Whether time has passed since the last record, in which the lane may have been revised. */
  #hasWaited = false;
  /** The scheduler has refused what the next step needs, and no request has ended since. */
  #isStarved = false;
  /** The memory of each request in flight. */
  readonly #open = new Map<Request<DueDelivery>, number>();
  /** A request that has ended waits here with what it changes, so that only the loop changes the lane. */
  readonly #ended: (() => void)[] = [];
  readonly #sending = new Set<Promise<unknown>>();

  constructor(
    private readonly tools: TurnTools,
    private readonly grant: Grant,
    private readonly lane: HeldLane,
  ) {}

  async run(): Promise<number | undefined> {
    const { lane } = this;
    this.tools.leases.add(lane.lease);
    try {
      for (;;) {
        for (const takeReply of this.#ended.splice(0)) takeReply();
        lane.state.woken ||= this.grant.woken;
        const step = nextStep(lane.state, lane.now(), this.#isLeaving());
        if (step.do !== 'release') await this.#carryOut(step);
        // The record may unpark the next delivery of a key, which this turn can then send too.
        else if (lane.state.rules.ordered && lane.unrecorded.length > 0) await this.#record();
        else {
          await lane.record({ release: step });
          return lane.state.woken || lane.state.outdated ? 0 : step.dueAt && step.dueAt - lane.now();
        }
      }
    } catch (error) {
      if (!(error instanceof LaneLostError)) throw error;
    } finally {
      this.tools.leases.delete(lane.lease);
      // Only a turn that has failed or lost its lane leaves requests open.
      if (this.#sending.size > 0) lane.lease.controller.abort();
      await Promise.all(this.#sending);
    }
  }

  #isLeaving(): boolean {
    const { inFlight, waiting, health } = this.lane.state;
    if (this.tools.stopping.aborted || this.lane.lease.is('lost')) return true;
    if (this.#isStarved && inFlight.length === 0) return true;
    if (!this.#hasActed || performance.now() - this.#startedAt < TURN_MS) return false;
    // The rest of the page would have to be read again, which is only worth it for a receiver that is failing.
    const isGoodMoment = inFlight.length === 0 && (waiting.length === 0 || health.failingSince !== undefined);
    return isGoodMoment || this.grant.isContended();
  }

  async #carryOut(step: Exclude<NextStep<DueDelivery>, { do: 'release' }>): Promise<void> {
    const { lane } = this;
    if (step.do === 'send' && !this.#isStarved) return this.#send(step.request);
    if (lane.unrecorded.length > 0) return this.#record();
    if (step.do === 'wait') return this.#wait(step.until && step.until - lane.now());
    if (this.#isStarved) return this.#wait(STARVED_PAUSE_MS);
    if (step.do === 'read') return this.#read();

    if (step.do === 'fail') lane.unrecorded.push({ verdicts: verdictsUnsent(step.deliveries, step.reason) });
    if (step.do === 'park') await lane.park(step.deliveries);
    if (step.do === 'disable') await this.#disable(step.reason);
    if (step.do === 'fail backlog') await failOutstanding(this.tools.db, lane.lease.lane);
    lane.state = { ...lane.state, disableBecause: undefined, outdated: true };
    this.#hasActed = true;
  }

  #record(starting?: string[]): Promise<void> {
    this.#hasWaited = false;
    return this.lane.record({ starting });
  }

  async #read(): Promise<void> {
    const { asked, cutShort, rules } = this.lane.state;
    const size = Math.max(
      rules.batch.maxEvents,
      Math.min(cutShort ? asked * PAGE.growth : asked, PAGE.largest),
    );
    if (this.#lacks(bytesOf(size, PAGE_CONTENT_BYTES))) return;
    this.grant.woken = false;
    await this.lane.read(size);
  }

  async #send(request: Request<DueDelivery>): Promise<void> {
    const { lane } = this;
    const { deliveries: due, heldBack } = request;
    // A delivery that is sent at most once is marked first, and that statement records the last answer too.
    const isOnce = due[0]?.kind !== 'event' || sendsOnce(lane.state.rules.retry);
    const isBehind = this.#hasWaited || lane.unrecorded.length > 0 || lane.lease.is('stale');
    if (isBehind && !isOnce) return this.#record();
    const textBytes = due.reduce(
      (sum, it) => sum + it.contentBytes,
      heldBack.length > 0 ? PAGE_CONTENT_BYTES : 0,
    );
    const contentBytes = bytesOf(due.length + heldBack.length, textBytes);
    if (this.#lacks(contentBytes, 1)) return;
    const isLoaded = due.every(({ content }) => content);
    const contents = isLoaded ? due.map(({ content }) => content) : await lane.load(due);
    if (contents.includes(undefined)) return void (lane.state.outdated = true);

    const deliveries = due.map((it, index) => deliveryOf(it, contents[index]!));
    let message = lane.channel!.prepare(deliveries);
    if (this.#lacks(contentBytes + message.bytes, 1)) return;

    if (isOnce || !isLoaded) {
      const preparedAt = performance.now();
      await this.#record(isOnce ? uuidsOf(due) : undefined);
      if (lane.state.outdated || lane.lease.is('lost')) return;
      if (performance.now() - preparedAt > FRESH_SIGNATURE_MS) message = lane.channel!.prepare(deliveries);
    }
    this.#open.set(request, contentBytes + message.bytes);
    this.#start(request, deliveries, message);
  }

  #start(request: Request<DueDelivery>, deliveries: Delivery[], message: Message): void {
    const { lane } = this;
    const { revision } = lane.lastRead;
    const { address } = lane.channel as Channel;
    const startedAt = lane.now();
    const began = performance.now();

    const takeReply = (
      { answers, statusCode, errorKind, transcript: said }: Reply,
      durationMs: number,
    ): void => {
      const events = request.deliveries.map(({ event }, at) => ({
        uuid: event.uuid,
        payload: deliveries[at]!.event.payload,
      }));
      const transcript = sealTranscript(this.tools.keyring, said, events);
      const { lane: state, verdicts } = afterAnswers(
        lane.state,
        request,
        answers,
        lane.nowAtMost(),
        Math.random(),
      );
      // A read that was made meanwhile has left these deliveries out, and they may have been changed.
      state.outdated ||= revision !== lane.lastRead.revision;
      if (address !== lane.channel?.address) state.disableBecause = undefined;
      lane.state = state;
      lane.unrecorded.push({
        verdicts,
        attempt: { startedAt, durationMs, statusCode, errorKind, transcript },
      });
      this.#open.delete(request);
      this.#isStarved = false;
    };
    const reserve = (bytes: number): boolean => {
      const isAllowed = this.grant.resize(this.#held(bytes, 0), 'for an answer');
      if (isAllowed) this.#open.set(request, this.#open.get(request)! + bytes);
      return isAllowed;
    };

    lane.state = afterSend(lane.state, request);
    this.#hasActed = true;
    const sending = message
      .send({ signal: lane.lease.controller.signal, confirm: () => !lane.lease.is('lost'), reserve })
      .then(
        (reply) => takeReply.bind(null, reply, Math.round(performance.now() - began)),
        (error: unknown) => () => {
          throw error;
        },
      )
      .then((inLoop) => {
        this.#sending.delete(sending);
        this.#ended.push(inLoop);
        this.grant.answered();
        this.grant.interrupt?.();
      });
    this.#sending.add(sending);
  }

  /** Waits for an answer or a wake-up, but no longer than `ms`. */
  async #wait(ms?: number): Promise<void> {
    if (this.#ended.length > 0) return;
    this.grant.resize(this.#held(0, 0));
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.grant.interrupt = resolve;
      if (ms !== undefined) timer = setTimeout(resolve, Math.ceil(ms));
    });
    clearTimeout(timer);
    this.#hasWaited = true;
    this.#isStarved = false;
  }

  /** A webhook that has been given another address since its answer stays enabled. */
  async #disable(reason: string): Promise<void> {
    const { db, keyring, logger, destination } = this.tools;
    const { webhook, channel, state } = this.lane;
    await db.transaction(async (tx) => {
      const stored = await lockWebhook(tx, keyring, webhook!.uuid);
      if (!stored?.enabled || destination.channelTo(stored, state.rules.retry).address !== channel!.address)
        return;
      await updateWebhook(tx, keyring, stored, { ...stored, enabled: false }, reason);
      tx.afterCommit(() => logger.warn('A webhook is disabled', { webhook: stored.uuid, reason }));
    });
  }

  /** What the turn holds now, and so much more. */
  #held(moreBytes: number, moreSlots: number): Amount {
    const { rows, textBytes } = this.lane.lastRead;
    let bytes = moreBytes + bytesOf(rows, textBytes) + (this.lane.channel?.bytes ?? 0);
    for (const requestBytes of this.#open.values()) bytes += requestBytes;
    return { slots: Math.max(1, this.#open.size + moreSlots), bytes };
  }

  #lacks(moreBytes: number, moreSlots = 0): boolean {
    this.#isStarved = !this.grant.resize(this.#held(moreBytes, moreSlots));
    return this.#isStarved;
  }
}
