import { parseNetworks } from '@hooklane/core';
import type { Waker } from '@hooklane/queue';
import { whitelistsOf } from '@hooklane/runtime';
import type { Context } from '../context.ts';
import { createSender } from '../sending/sender.ts';
import { createByteBudget } from './byte-budget.ts';
import { keepLeases } from './leases.ts';
import { createLedger } from './ledger.ts';
import { createScheduler, type Scheduler } from './scheduler.ts';
import { createStagger } from './stagger.ts';
import { takeTurn, type TurnTools } from './take-turn.ts';

/** A payload is in memory several times over while it is sent. */
const LARGE_PAYLOAD_BUDGET = 64 * 1024 * 1024;

export interface Lanes extends Pick<Scheduler, 'wake' | 'load'> {
  /** Finishes the requests in flight, and hands every lane back. */
  stop(): Promise<void>;
}

export function runLanes(context: Context, waker: Waker): Lanes {
  const { settings, report } = context;
  const tools: TurnTools = {
    ...context,
    ledger: createLedger(context),
    leases: keepLeases(context),
    largePayloads: {
      healthy: createByteBudget(LARGE_PAYLOAD_BUDGET),
      failing: createByteBudget(LARGE_PAYLOAD_BUDGET / 4),
    },
    stagger: createStagger(),
    sender: createSender({
      whitelists: whitelistsOf(settings),
      allowedNetworks: parseNetworks(settings.allowedNetworks),
      proxy: settings.proxy,
      extraCaCertificates: settings.extraCaCertificates,
    }),
    wakeIn: (lane, ms) => scheduler.wakeIn(lane, ms),
  };

  const scheduler = createScheduler(settings.workerConcurrency, async (lane) => {
    try {
      // Going to the back of the shared queue is what spreads busy lanes over the workers.
      if (await takeTurn(tools, lane)) (waker.isReachable() ? waker : scheduler).wake([lane]);
    } catch (error) {
      // Its deliveries are still pending, and a sweeper finds them when the lease ends.
      report('Sending', error);
    }
  });

  // From here on a turn would only take its lane and give it back.
  context.stopping.addEventListener('abort', () => void scheduler.stop());

  return {
    wake: scheduler.wake,
    load: scheduler.load,
    async stop() {
      waker.wake(await scheduler.stop());
      await tools.leases.stop();
      tools.sender.close();
    },
  };
}
