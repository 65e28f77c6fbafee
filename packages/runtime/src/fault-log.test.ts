import { createFaultLog } from './fault-log.ts';

function setUp() {
  const lines = [];
  const clock = { now: 0 };
  const record = (message, { failures }) => lines.push(`${message} (${failures})`);
  const log = createFaultLog({ error: record, info: record }, 'Sweeping', () => clock.now);
  return { lines, clock, log };
}

test('an outage is logged as its start, a summary every 30 seconds and its end', () => {
  const { lines, clock, log } = setUp();
  for (; clock.now < 70_000; clock.now += 100) log.failed(new Error('refused'));
  log.recovered();
  log.recovered();
  expect(lines).toEqual([
    'Sweeping failed (1)',
    'Sweeping is still failing (301)',
    'Sweeping is still failing (601)',
    'Sweeping recovered (700)',
  ]);
});

test('work that fails every other time cannot flood the log, and each failure is counted', () => {
  const { lines, clock, log } = setUp();
  for (; clock.now <= 30_000; clock.now += 1000) {
    log.failed(new Error('refused'));
    log.recovered();
  }
  expect(lines).toEqual([
    'Sweeping failed (1)',
    'Sweeping recovered (1)',
    'Sweeping failed (30)',
    'Sweeping recovered (30)',
  ]);
});
