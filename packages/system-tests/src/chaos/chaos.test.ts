import { describeWith } from '@hooklane/testkit';
import { WAYS_IN } from './application.ts';
import { checkPromises } from './check-promises.ts';
import { possibleKinds, runChaos } from './run.ts';

describeWith('redis-server', 'a short run of real processes under every kind of fault', () => {
  test('keeps every promise', async () => {
    // An upgrade is a rolling restart too.
    const kinds = possibleKinds('redis').filter((kind) => kind !== 'rolling-restart');
    const size = { deliveries: 1500, faults: kinds.length, quick: 1, lease: 8 };
    const history = await runChaos({ ...size, seed: 1, kinds, ways: WAYS_IN, queue: 'redis' });
    const { breaches, deliveries, repeats } = checkPromises(history);

    expect(Object.values(breaches).flat()).toEqual([]);
    expect(deliveries).toBeGreaterThanOrEqual(size.deliveries);
    expect(history.faults.map(({ kind }) => kind).sort()).toEqual(kinds.toSorted());
    expect(history.events.map(({ topic }) => topic)).toEqual(expect.arrayContaining([...WAYS_IN]));
    expect(history.calls.some(({ numbers }) => numbers.length > 1)).toBe(true);
    // The faults did strike requests in flight.
    expect(Object.keys(repeats)).toEqual(
      expect.arrayContaining(['kill-worker', 'freeze-worker', 'isolate-worker']),
    );
    // The database did go back, past deliveries that had ended and past events that were accepted.
    for (const { kind, rewind } of history.faults.filter((fault) => fault.rewind)) {
      expect(repeats[kind]).toBeGreaterThan(0);
      expect(rewind!.undone).not.toEqual({});
      expect(rewind!.gone).not.toEqual({});
    }
  }, 600_000);
});
