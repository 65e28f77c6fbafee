import { cpus, totalmem } from 'node:os';
import { Command, InvalidArgumentError } from 'commander';
import { type Lab, openLab } from './lab/lab.ts';
import { type Claim, type Figures, percentile, type Scenario } from './scenario.ts';
import { busyWebhook, deepBacklog, manyWebhooks } from './scenarios/drain.ts';
import { latency } from './scenarios/latency.ts';
import { million } from './scenarios/million.ts';
import { fanOut, intake, unmatched } from './scenarios/publish.ts';

const SCENARIOS: Record<string, Scenario> = {
  deep: deepBacklog,
  busy: busyWebhook,
  many: manyWebhooks,
  intake,
  latency,
  unmatched,
  'fan-out': fanOut,
  million,
};

type Settings = Record<string, string>;

function addSetting(text: string, earlier: Settings): Settings {
  const [, name, value = ''] = /^(HOOKLANE_\w+)=(.*)$/.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('Give one as in HOOKLANE_LOG_LEVEL=warn.');
  return { ...earlier, [name]: value };
}

const command = new Command('npm run bench --')
  .argument('[scenarios...]', `some of: ${Object.keys(SCENARIOS).join(', ')}`)
  .option('--runs <count>', 'rounds to take the median of', Number, 3)
  .option('--scale <factor>', 'makes the work smaller, for a quick look', Number, 1)
  .option('--only <contenders>', 'such as hooklane,plain', (text) => text.split(','))
  .option('--set <HOOKLANE_NAME=value>', 'a setting for Hooklane; may be repeated', addSetting, {})
  .option('--without-redis', "runs Hooklane's queue on Postgres", false)
  .parse();
const {
  runs,
  only,
  set: settings,
  scale,
  withoutRedis,
} = command.opts<{
  runs: number;
  only?: string[];
  set: Settings;
  scale: number;
  withoutRedis: boolean;
}>();

const show = (value: number): string => value.toLocaleString('en', { maximumSignificantDigits: 3 });
const showAll = (figures: Figures): string =>
  Object.entries(figures)
    .map(([name, value]) => `${show(value)} ${name}`)
    .join(', ');

function showClaim({ what, value, unit, atLeast, atMost }: Claim): string {
  const amount = (number: number): string => (unit ? `${show(number)} ${unit}` : `${show(number)}x`);
  if (atLeast === undefined && atMost === undefined) return `${what}: ${amount(value)}`;
  const met = value >= (atLeast ?? 0) && value <= (atMost ?? Infinity);
  const target =
    atLeast === undefined ? `at most ${amount(atMost as number)}` : `at least ${amount(atLeast)}`;
  return `${what}: ${amount(value)} (${met ? 'meets' : 'MISSES'} ${target})`;
}

/** Contenders take turns within each round, so that a slow minute of the machine falls on all of them. */
async function run(lab: Lab, { title, contenders, claims }: Scenario): Promise<void> {
  console.log(`\n${title}`);
  const chosen = Object.entries(contenders).filter(([name]) => only?.includes(name) ?? true);
  const results = new Map(chosen.map(([name]): [string, Figures[]] => [name, []]));
  for (let round = 1; round <= runs; round++) {
    for (const [name, measure] of chosen) {
      const figures = await lab.trial(measure);
      results.get(name)?.push(figures);
      console.log(`  run ${round}  ${name}: ${showAll(figures)}`);
    }
  }
  const median = (name: string, figure: string): number =>
    percentile(
      (results.get(name) ?? []).map((figures) => figures[figure] ?? NaN),
      0.5,
    );
  for (const [name, [first = {}]] of runs > 1 ? results : []) {
    console.log(
      `  median ${name}: ${showAll(Object.fromEntries(Object.keys(first).map((key) => [key, median(name, key)])))}`,
    );
  }
  for (const claim of claims(median)) if (!Number.isNaN(claim.value)) console.log(`  => ${showClaim(claim)}`);
}

const names = command.args.length > 0 ? command.args : Object.keys(SCENARIOS);
const scenarios = names.map((name) => SCENARIOS[name] ?? command.error(`There is no scenario "${name}".`));
console.log(
  `${cpus().length} x ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`,
);
const lab = await openLab({ scale, settings, withoutRedis });
try {
  for (const scenario of scenarios) await run(lab, scenario);
} finally {
  await lab.stop();
}
