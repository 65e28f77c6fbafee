import { startReceiver, waitFor } from '@hooklane/testkit';
import { name, startHooklane } from '../lab/hooklane.ts';
import { clock } from '../lab/message.ts';
import type { Scenario } from '../scenario.ts';

const EVENTS = 20;
const [CALLS, WINDOW_SECONDS] = [5, 2];
const PATIENCE_MS = 20_000;

export const slowDown: Scenario = {
  title: '20 events for a receiver that takes 5 calls in 2 s, and answers the rest 429',
  contenders: {
    async hooklane(trial) {
      const takenAt: number[] = [];
      const receiver = await startReceiver((_request, response) => {
        const isFull = (takenAt.at(-CALLS) ?? -Infinity) > clock() - WINDOW_SECONDS * 1000;
        if (isFull) response.setHeader('retry-after', WINDOW_SECONDS);
        else takenAt.push(clock());
        return isFull ? 429 : 200;
      });
      trial.onEnd(receiver.close);
      const { addWebhook, publish, startWorker } = await startHooklane(trial);
      await addWebhook(receiver.url, { events: [name(0)] });
      await startWorker();

      const start = clock();
      await publish(EVENTS, () => ({ name: name(0) }));
      await waitFor(() => takenAt.length === EVENTS || clock() > start + PATIENCE_MS);
      return {
        taken: takenAt.length,
        refused: receiver.requests.length - takenAt.length,
        's for all': ((takenAt[EVENTS - 1] ?? Infinity) - start) / 1000,
      };
    },
  },
  claims: (median) => [
    { what: 'all taken within', value: median('hooklane', 's for all'), unit: 's', atMost: 15 },
    { what: 'refused', value: median('hooklane', 'refused'), unit: 'calls', atMost: 4 },
  ],
};
