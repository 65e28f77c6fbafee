/**
 * A turn is one worker's time on one lane: take the lease, ask the policy (next-step.ts in core), do as it says,
 * record what came of it, and ask again. An answer is always recorded before another request starts in its place.
 */
import { afterAnswer, afterFail, afterSend, afterWithdrawal, nextStep, type Webhook } from '@hooklane/core';
import { type DueDelivery, failOutstanding, type LaneId } from '@hooklane/store';
import { disable } from './disable.ts';
import { HeldLane, type LaneTools } from './held-lane.ts';
import { type Leases, moment } from './leases.ts';
import { type AttemptTools, makeAttempt } from './make-attempt.ts';
import { type Ended, Requests } from './requests.ts';
import type { Seat } from './scheduler.ts';

/** A lane makes way after the first if others wait for room, and after the second so that new workers get their part. */
const [SHORTEST_TURN_MS, LONGEST_TURN_MS] = [1000, 5000];

export interface TurnTools extends LaneTools, AttemptTools {
  leases: Leases;
}

/** Resolves with how soon the lane needs another turn, if it needs one. */
export async function takeTurn(tools: TurnTools, id: LaneId, seat: Seat): Promise<number | undefined> {
  const [askedAt, settledId] = [moment(), tools.settledIds.highest()];
  const claim = await tools.statements.claim(id, seat.inBulk);
  if (claim.state === 'raced') return takeTurn(tools, id, seat);
  if (claim.state !== 'taken') return claim.state === 'empty' ? claim.dueInMs : undefined;

  const lease = tools.leases.keep(claim.lease, askedAt);
  const requests = new Requests();
  seat.onWake = requests.interrupt;
  try {
    return await follow(
      tools,
      new HeldLane(tools, lease, { record: claim.record, askedAt, settledId }),
      requests,
      seat,
    );
  } finally {
    // Only a turn that has failed or lost its lease leaves requests open, and this cuts them off.
    if (requests.anyOpen()) lease.abandon();
    lease.drop();
    await requests.close();
  }
}

async function follow(
  tools: TurnTools,
  lane: HeldLane,
  requests: Requests,
  seat: Seat,
): Promise<number | undefined> {
  const startedAt = performance.now();
  for (;;) {
    for (const ended of requests.takeEnded()) take(lane, ended);
    lane.state.woken = seat.woken;
    const lastsMs = seat.othersWait() ? SHORTEST_TURN_MS : LONGEST_TURN_MS;
    const leftMs = startedAt + lastsMs - performance.now();
    // Parallel requests are only wound down for somebody who waits.
    const makesWay = leftMs <= 0 && (lane.state.inFlight.length === 0 || seat.othersWait());
    const step = nextStep(
      lane.state,
      lane.now(),
      makesWay || tools.stopping.aborted || !lane.lease.isValid(),
    );

    if (step.do === 'release') {
      const recorded = await lane.record({ dueAt: step.dueAt });
      return recorded?.changed ? 0 : recorded && step.dueAt && step.dueAt - lane.now();
    } else if (lane.unrecorded.length > 0 || (step.do === 'send' && !lane.lease.isFresh())) {
      // Recording also renews a lease that a slow statement has mostly used up.
      if (!(await lane.record())) return undefined;
    } else if (step.do === 'read') {
      seat.woken = false;
      if (!(await lane.read(leftMs))) return undefined;
    } else if (step.do === 'send') {
      if (!start(tools, lane, step.deliveries, requests, seat)) await requests.wait();
    } else if (step.do === 'wait') {
      await requests.wait(step.until && step.until - lane.now());
    } else if (step.do === 'fail') {
      const { lane: state, verdicts } = afterFail(lane.state, step.deliveries, step.reason);
      lane.state = state;
      lane.unrecorded.push({ verdicts });
    } else {
      if (step.do === 'disable') await disable(tools, lane.webhook as Webhook, step.reason);
      else await failOutstanding(tools.db, lane.lease.lease.lane);
      lane.state = { ...lane.state, disableBecause: undefined, outdated: true };
    }
  }
}

/** Says whether the worker had room for the request. */
function start(
  tools: TurnTools,
  lane: HeldLane,
  deliveries: DueDelivery[],
  requests: Requests,
  seat: Seat,
): boolean {
  const { lease, revision, now, state } = lane;
  const webhook = lane.webhook as Webhook;
  const standing = state.health.failingSince === undefined ? 'healthy' : 'failing';
  const claimant = seat.claimant({ target: webhook.subscription.target, standing });
  if (!requests.makeRoom(state.inFlight.length, () => seat.tryAnother(claimant))) return false;

  lane.state = afterSend(state, deliveries);
  const attempt = makeAttempt(tools, {
    webhook,
    policy: state.rules.retry,
    deliveries,
    lease,
    revision,
    claimant,
    now,
  });
  requests.add(
    { deliveries, revision, url: webhook.request.url },
    attempt.catch((error: unknown) => {
      tools.report('Sending', error);
      // Without its lease the turn ends, instead of trying the same again at once.
      lease.abandon();
      return undefined;
    }),
  );
  return true;
}

function take(lane: HeldLane, { deliveries, revision, url, attempt }: Ended): void {
  if (!attempt) return void (lane.state = afterWithdrawal(lane.state, deliveries));
  const { exchange, ...recorded } = attempt;
  const { lane: state, verdicts } = afterAnswer(
    lane.state,
    deliveries,
    exchange,
    lane.nowAtMost(),
    Math.random(),
  );
  // A read that was made meanwhile has left these deliveries out, and they may have been changed.
  lane.state = revision === lane.revision ? state : { ...state, outdated: true };
  // Nor may an answer from the old URL disable the new one.
  if (url !== lane.webhook?.request.url) lane.state.disableBecause = undefined;
  lane.unrecorded.push({ verdicts, attempt: recorded });
}
