import { describeWith } from '@hooklane/testkit';
import { WAYS_IN } from './application.ts';
import { checkPromises } from './check-promises.ts';
import { possibleKinds, runChaos } from './run.ts';

describeWith('redis-server', 'a short run of real processes under every kind of fault', () => {
  test('keeps every promise', async () => {
    const kinds = possibleKinds();
    const options = { seed: 1, deliveries: 3000, faults: kinds.length, kinds, ways: WAYS_IN, lease: 15 };
    const history = await runChaos(options);
    const { breaches, deliveries, repeats } = checkPromises(history);

    expect(Object.values(breaches).flat()).toEqual([]);
    expect(deliveries).toBeGreaterThanOrEqual(3000);
    expect(history.faults.map(({ kind }) => kind).sort()).toEqual(kinds.toSorted());
    expect(history.events.map(({ topic }) => topic)).toEqual(expect.arrayContaining([...WAYS_IN]));
    expect(history.calls.some(({ numbers }) => numbers.length > 1)).toBe(true);
    // The faults did strike requests in flight.
    expect(Object.keys(repeats)).toEqual(
      expect.arrayContaining(['kill-worker', 'freeze-worker', 'isolate-worker']),
    );
  }, 600_000);
});
