import { describeWith } from '@hooklane/testkit';
import { audit } from './ledger.ts';
import { runChaos } from './run.ts';
import { FAULT_KINDS } from './schedule.ts';

describeWith('redis-server', 'a short run of real processes under every kind of fault', () => {
  test('keeps every promise', async () => {
    const history = await runChaos({ seed: 1, deliveries: 4000, faults: FAULT_KINDS.length });
    const { breaches, deliveries, repeats } = audit(history);

    expect(breaches).toEqual({ lost: [], overlap: [], order: [], repeat: [], stall: [], mishap: [] });
    expect(deliveries).toBeGreaterThanOrEqual(4000);
    expect(history.faults.map(({ kind }) => kind).sort()).toEqual(FAULT_KINDS.toSorted());
    // The faults did strike requests in flight.
    expect(Object.keys(repeats)).toEqual(
      expect.arrayContaining(['kill-worker', 'freeze-worker', 'isolate-worker']),
    );
  }, 600_000);
});
