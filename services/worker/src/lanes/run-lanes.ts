import { parseNetworks } from '@hooklane/core';
import type { Waker } from '@hooklane/queue';
import { whitelistsOf } from '@hooklane/runtime';
import type { Context } from '../context.ts';
import { createSender } from '../sending/sender.ts';
import { keepLeases } from './leases.ts';
import { rememberWebhooks } from './open-webhooks.ts';
import { createRoom } from './room.ts';
import { createScheduler, type Scheduler } from './scheduler.ts';
import { type SettledIds, trackSettledIds } from './settled-ids.ts';
import { createStatements } from './statements.ts';
import { takeTurn, type TurnTools } from './take-turn.ts';
import { createTimeoutSpacing } from './timeout-spacing.ts';

const MiB = 1024 * 1024;

/** For the payloads of large requests, which are in memory several times over while they are sent. */
const MEMORY = { all: 80 * MiB, failing: 16 * MiB };

export interface Lanes extends Pick<Scheduler, 'wake' | 'load'> {
  settledIds: SettledIds;
  /** Finishes the requests in flight, and hands every lane back. */
  stop(): Promise<void>;
}

export function runLanes(context: Context, waker: Waker): Lanes {
  const { settings, report } = context;
  const tools: TurnTools = {
    ...context,
    statements: createStatements(context),
    leases: keepLeases(context),
    settledIds: trackSettledIds(),
    openWebhook: rememberWebhooks(context.keyring),
    memory: createRoom(MEMORY.all, MEMORY.failing),
    spacing: createTimeoutSpacing(),
    sender: createSender({
      whitelists: whitelistsOf(settings),
      allowedNetworks: parseNetworks(settings.allowedNetworks),
      showResponses: settings.showResponses,
      proxy: settings.proxy,
      extraCaCertificates: settings.extraCaCertificates,
    }),
  };
  // The lane's deliveries are still pending, and a sweeper finds them once its lease has ended.
  const giveUp = (error: unknown): undefined => void report('Sending', error);

  const scheduler = createScheduler({
    capacity: settings.workerConcurrency,
    standingOf: (lane) => tools.statements.standing(lane).catch(giveUp),
    async turn(lane, seat) {
      const dueInMs = await takeTurn(tools, lane, seat).catch(giveUp);
      if (dueInMs === undefined) return;
      if (dueInMs > 0) scheduler.wakeIn(lane, dueInMs);
      // Going to the back of the shared queue is what spreads busy lanes over the workers.
      else (waker.isReachable() ? waker : scheduler).wake([lane]);
    },
  });

  // From here on a turn would only take its lane and give it back.
  context.stopping.addEventListener('abort', () => void scheduler.stop());

  return {
    wake: scheduler.wake,
    load: scheduler.load,
    settledIds: tools.settledIds,
    async stop() {
      waker.wake(await scheduler.stop());
      await tools.leases.stop();
      tools.sender.close();
    },
  };
}
