import { name, startHooklane } from '../lab/hooklane.ts';
import { pace } from '../lab/load.ts';
import { clock, payload } from '../lab/message.ts';
import { type Figures, percentile, type Scenario } from '../scenario.ts';

const PROBES_A_SECOND = 20;
const ACTIONS = { replay: { missing: true, since: new Date(0) }, cancel: {} };

interface Run {
  id: string;
  done: number;
  finishedAt?: string;
}

export const bulkRuns: Scenario = {
  title: 'Replay 1,000,000 missed events and cancel them, while another webhook is sent to',
  once: true,
  contenders: {
    async hooklane(trial) {
      const count = trial.sized(1_000_000);
      const { api, addWebhooks, call, publish, startWorker } = await startHooklane(trial);
      await publish(count, () => ({ name: name(1), payload: {} }));
      await addWebhooks([{ events: [name(0)] }]);
      const { uuid } = await call<{ uuid: string }>('/webhooks', {
        events: [name(1)],
        request: { url: trial.receivers.urls[0] },
      });
      await call(`/webhooks/${uuid}/pause`, {});
      await trial.settle();
      await startWorker();
      const probeForASecond = () =>
        trial.receivers.receive(PROBES_A_SECOND, () =>
          pace(`${api.url}/events`, PROBES_A_SECOND, PROBES_A_SECOND, () => ({
            name: name(0),
            payload: payload(clock()),
          })),
        );
      await probeForASecond();

      const figures: Figures = {};
      for (const [action, body] of Object.entries(ACTIONS)) {
        const start = clock();
        let { run } = await call<{ run: Run }>(`/webhooks/${uuid}/${action}`, body);
        const waitsMs: number[] = [];
        for (; !run.finishedAt; run = await call<Run>(`/runs/${run.id}`))
          waitsMs.push(...(await probeForASecond()).latenciesMs);
        if (run.done !== count) throw new Error(`The ${action} did ${run.done} of ${count}`);
        figures[`s to ${action}`] = (clock() - start) / 1000;
        figures[`p99 ms beside the ${action}`] = percentile(waitsMs, 0.99);
      }
      return figures;
    },
  },
  claims: (median) =>
    Object.keys(ACTIONS).map((action) => ({
      what: `another webhook's 99th percentile beside the ${action}`,
      value: median('hooklane', `p99 ms beside the ${action}`),
      unit: 'ms',
      atMost: 250,
    })),
};
