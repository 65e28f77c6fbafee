/**
 * Sends the deliveries of one claim, one at a time. Each is recorded before the next starts, and the record's
 * answer says whether the lane was changed meanwhile. In that case the rest are dropped, and read afresh.
 */
import { isPaused, type JsonText, policyFor, type Webhook } from '@hooklane/core';
import {
  type DueDelivery,
  EXPIRED_UNTRIED,
  type LaneVersion,
  loadPayload,
  startTest,
  type TakenLane,
} from '@hooklane/store';
import type { Context } from '../context.ts';
import { rest } from '../every.ts';
import type { Sender } from '../sending/sender.ts';
import type { ByteBudget } from './byte-budget.ts';
import { disableAsGone } from './disable.ts';
import { judgeAttempt, type Judgement, judgeUnsent, type LaneState, rateOf, windowLeftMs } from './judge.ts';
import type { Hold } from './leases.ts';
import type { Ledger } from './ledger.ts';
import { makeAttempt } from './make-attempt.ts';
import { observe } from './observe.ts';
import type { Stagger } from './stagger.ts';

export interface PageTools extends Context {
  ledger: Ledger;
  sender: Sender;
  /** Failing lanes have a budget of their own, so that hanging receivers cannot keep the other one full. */
  largePayloads: { healthy: ByteBudget; failing: ByteBudget };
  stagger: Stagger;
  wakeIn(lane: string, ms: number): void;
}

export interface Page {
  claim: TakenLane;
  /** How long the claim took. It read the database's clock somewhere in that time. */
  claimMs: number;
  hold: Hold;
  webhook: Webhook;
  /** Whether the claim may have left due deliveries behind. */
  full: boolean;
  /** Whether the lane should make way for others. */
  isOver(): boolean;
}

/** Resolves with whether more may be due now. The lease is released unless the turn should go on. */
export async function sendPage(tools: PageTools, page: Page): Promise<{ more: boolean; released: boolean }> {
  const { settings, ledger } = tools;
  const { claim, hold, webhook } = page;
  const clockOffset = claim.now - Date.now();
  const now = (): number => Date.now() + clockOffset;
  const wakeAt = (time: number | undefined): void =>
    void (time && tools.wakeIn(hold.lease.lane, time - now()));
  const lane: LaneState = {
    webhook,
    policy: policyFor(webhook.delivery, settings),
    pausePolicy: settings,
    health: claim.health,
    calls: claim.calls,
    clockLagMs: page.claimMs,
  };
  const changed = (version: LaneVersion): boolean =>
    version.revision !== claim.revision || version.wakes !== claim.wakes;

  /** When the lane lets this delivery go, if not now. */
  function heldUntil({ kind, urgent, dueAt }: DueDelivery): number | undefined {
    if (kind !== 'event') return undefined;
    if (!urgent && isPaused(lane.health, now())) return lane.health.pausedUntil;
    return dueAt > claim.now ? dueAt : rateOf(lane, now()).throttledUntil;
  }

  /** Undefined if nothing was done, and nothing more should be under this claim. */
  async function deliver(due: DueDelivery, payload: JsonText | undefined): Promise<Judgement | undefined> {
    if (payload === undefined) return undefined;
    const test = due.kind !== 'event';
    if (test && !(await startTest(tools.db, due.uuid))) {
      return judgeUnsent(due, 'exhausted', 'The worker that was sending this test stopped before its answer');
    }
    const delivery = { test, ...due, event: { ...due.event, payload } };
    const attempt = await makeAttempt(tools, webhook, delivery, hold, lane.policy.requestTimeoutMs);
    return attempt && judgeAttempt(lane, due, attempt, now());
  }

  async function settle(due: DueDelivery): Promise<Judgement | undefined> {
    // The margin is for a retry that was set for the window's end, read by a clock that is a little behind.
    const leftMs = windowLeftMs(due, lane.policy, Math.max(now(), due.dueAt + 1));
    if (leftMs <= 0 && due.kind === 'event' && !due.forced) {
      return judgeUnsent(due, 'expired', due.attemptsMade === 0 ? EXPIRED_UNTRIED : undefined);
    }
    if (due.event.payload !== undefined) return deliver(due, due.event.payload);
    const failing = due.failures > 0 || lane.health.probing || lane.health.failedAt.length > 0;
    return tools.largePayloads[failing ? 'failing' : 'healthy'](due.payloadBytes, async () =>
      tools.stopping.aborted
        ? undefined
        : deliver(due, await loadPayload(tools.db, hold.lease.lane, claim.revision, due.uuid)),
    );
  }

  wakeAt(claim.nextDueAt);
  for (const [index, due] of claim.deliveries.entries()) {
    const until = heldUntil(due);
    const judgement = until || tools.stopping.aborted ? undefined : await settle(due);
    if (!judgement) {
      wakeAt(until);
      // An edit clears the lane's throttle. Setting it again keeps claims and sweeps off the lane until it ends.
      const rate = webhook.delivery?.rateLimit && rateOf(lane, now());
      const version = await ledger.record(hold, { release: true, basis: claim.revision, rate });
      const testWaits = claim.deliveries.slice(index).some(({ kind }) => kind !== 'event');
      return { more: !until || testWaits || (version !== undefined && changed(version)), released: true };
    }

    if (judgement.attempt?.errorKind === 'timeout' && due.kind === 'event') {
      await rest(tools.stagger(performance.now(), lane.policy.requestTimeoutMs), tools.stopping);
    }

    const { verdict, health = lane.health, rate } = judgement;
    Object.assign(lane, { health, calls: rate?.calls ?? lane.calls });
    const blocked = verdict.status === 'retrying' && webhook.delivery?.ordered === true && !due.urgent;
    const last = index === claim.deliveries.length - 1;
    // A manual retry that succeeds ends the pause, whose backlog this claim has not read.
    const unpaused = isPaused(claim.health, claim.now) && !health.probing;
    const drained = blocked || (last && !page.full && !unpaused);
    const gone = verdict.failureReason === 'gone';
    // A lane that is about to be disabled is kept, so that no other worker sends on it first.
    const release = !gone && (drained || page.isOver());

    const version = await ledger.record(hold, { release, basis: claim.revision, ...judgement });
    if (!version) return { more: false, released: true };
    const revised = version.revision !== claim.revision;
    observe(tools, webhook, due, revised ? { ...judgement, health: undefined } : judgement, now());
    if (verdict.retryInMs !== undefined) wakeAt(now() + verdict.retryInMs);
    if (gone) await disableAsGone(tools, webhook);
    if (release) return { more: !drained || changed(version), released: true };
    if (gone || revised || (due.urgent && verdict.status === 'retrying')) break;
  }
  return { more: true, released: false };
}
