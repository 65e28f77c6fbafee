import { writeFileSync } from 'node:fs';
import { loadSettings } from '@hooklane/runtime';
import { Command, InvalidArgumentError, Option } from 'commander';
import { WAYS_IN } from './application.ts';
import { checkPromises } from './check-promises.ts';
import { QUEUE_BACKENDS } from './fleet.ts';
import { formatReport } from './report.ts';
import { type ChaosOptions, possibleKinds, runChaos } from './run.ts';
import { FAULT_KINDS, type FaultKind } from './schedule.ts';

const NEEDS: Partial<Record<FaultKind, string>> = {
  'fill-disk': 'Linux, and the right to run "unshare --mount"',
  'restore-backup': 'pg_dump and pg_restore in the folder of the program postgres',
};

function positive(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError('Give a whole number from 1.');
  return Number(text);
}

const someOf = (known: readonly string[]) => (text: string) => {
  if (text.split(',').every((name) => known.includes(name))) return text.split(',');
  throw new InvalidArgumentError(`Give some of ${known.join()}.`);
};

const given = new Command('npm run chaos --')
  .description(
    'Runs 2 APIs and 3 workers under load and faults, and checks every promise. Needs redis-server.',
  )
  .option('--seed <number>', 'chooses the order and timing of the faults', positive, 1)
  .option('--deliveries <count>', 'the least number of deliveries', positive, 100_000)
  .option('--faults <count>', 'they come in rounds of every kind', positive, 4 * FAULT_KINDS.length)
  .option('--quick <times>', 'how often each quick fault comes in a round', positive, 1)
  .option('--lease <seconds>', 'a shorter one shortens the run', positive, loadSettings({}).leaseMs / 1000)
  .option('--kinds <faults>', 'only these, joined by commas', someOf(FAULT_KINDS), [...FAULT_KINDS])
  .option('--ways <ways in>', 'only these, joined by commas', someOf(WAYS_IN), [...WAYS_IN])
  .addOption(new Option('--queue <back end>', 'where the queue is').choices(QUEUE_BACKENDS).default('redis'))
  .option(
    '--history <file>',
    'writes every event, request, fault and warning there as JSON, to look into a breach',
  )
  .parse()
  .opts<ChaosOptions & { history?: string }>();

const options = { ...given, kinds: possibleKinds(given.queue).filter((kind) => given.kinds.includes(kind)) };
for (const kind of given.kinds.filter((it) => !options.kinds.includes(it))) {
  console.log(`The fault ${kind} is left out: it needs ${NEEDS[kind] ?? '--queue redis'}.`);
}
if (options.kinds.length === 0) process.exit(2);
const startedAt = Date.now();
const elapsed = (): string => `${Math.round((Date.now() - startedAt) / 1000)} s`;

let shown = 0;
const history = await runChaos(options, (kind, { history: { faults, mishaps }, receiver }) => {
  for (; shown < mishaps.length; shown++) console.log(`A breach: ${mishaps[shown]}`);
  console.log(
    `${elapsed().padStart(6)}  fault ${faults.length} of ${options.faults}, after ${receiver.arrivals()} deliveries: ${kind}`,
  );
});
const findings = checkPromises(history);
const kept = Object.values(findings.breaches).flat().length === 0;
const memory = `${Math.round(process.resourceUsage().maxRSS / 1000)} MB`;
console.log(`\n${formatReport(history, findings)}\n`);
console.log(
  `${kept ? 'Every promise was kept' : 'A promise was broken'} (seed ${options.seed}, ${elapsed()}, ${memory}).`,
);
if (options.history) writeFileSync(options.history, JSON.stringify(history));
process.exitCode = kept ? 0 : 1;
