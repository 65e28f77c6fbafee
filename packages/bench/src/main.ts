import { existsSync } from 'node:fs';
import { cpus, loadavg, totalmem } from 'node:os';
import { resolve } from 'node:path';
import { packageRoot } from '@hooklane/runtime';
import { builtCommand } from '@hooklane/testkit';
import { Command, InvalidArgumentError } from 'commander';
import { type LabOptions, openLab } from './lab/lab.ts';
import { runScenario } from './run-scenario.ts';
import { SCENARIOS } from './scenarios/index.ts';

type Settings = Record<string, string>;

function positive(text: string): number {
  if (!(Number(text) > 0)) throw new InvalidArgumentError('Give a number above 0.');
  return Number(text);
}

function addSetting(text: string, earlier: Settings): Settings {
  const [, name, value = ''] = /^(HOOKLANE_\w+)=(.*)$/.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('Give one as in HOOKLANE_LOG_LEVEL=warn.');
  return { ...earlier, [name]: value };
}

function addCheckout(folder: string, earlier: string[] = []): string[] {
  if (existsSync(resolve(folder, 'dist/hooklane.js'))) return [...earlier, resolve(folder)];
  throw new InvalidArgumentError('It has no dist/hooklane.js: run "npm ci && npm run build" there.');
}

const listing = Object.entries(SCENARIOS).map(([name, { title }]) => `  ${name.padEnd(14)}${title}`);
const command = new Command('npm run bench --')
  .argument('[scenarios...]', 'some of those below (default: all)')
  .option('--runs <count>', 'rounds to take the median of', (text) => Math.ceil(positive(text)), 3)
  .option('--scale <factor>', 'makes the work smaller, for a quick look', positive, 1)
  .option('--minutes <count>', 'the length of the soak', positive, 15)
  .option('--only <contenders>', 'such as hooklane,plain', (text) => text.split(','))
  .option(
    '--checkout <folder>',
    'the build to measure (default: this one); repeat it to compare',
    addCheckout,
  )
  .option('--set <HOOKLANE_NAME=value>', 'a setting for Hooklane; may be repeated', addSetting, {})
  .option('--without-redis', "runs Hooklane's queue on Postgres", false)
  .addHelpText('after', `\nScenarios:\n${listing.join('\n')}`)
  .parse();
const {
  runs,
  only,
  checkout: checkouts = [packageRoot()],
  set: settings,
  ...options
} = command.opts<
  Omit<LabOptions, 'settings'> & { runs: number; only?: string[]; checkout?: string[]; set: Settings }
>();

const names = command.args.length > 0 ? command.args : Object.keys(SCENARIOS);
const scenarios = names.map((name) => SCENARIOS[name] ?? command.error(`There is no scenario "${name}".`));
if (checkouts.includes(packageRoot())) builtCommand();

const lab = await openLab({ ...options, settings });
const machine = `${cpus().length} x ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB`;
console.log(`${machine}, load ${loadavg()[0]}, Node ${process.version}, Postgres ${lab.postgresVersion}`);
try {
  for (const scenario of scenarios) {
    const startedAt = Date.now();
    for (const line of await runScenario(lab, scenario, { runs, only, checkouts }))
      console.log(`  => ${line}`);
    console.log(`  (${Math.round((Date.now() - startedAt) / 1000)} s)`);
  }
} finally {
  await lab.stop();
}
