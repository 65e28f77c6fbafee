import { Command, InvalidArgumentError } from 'commander';
import { audit } from './ledger.ts';
import { formatReport } from './report.ts';
import { type ChaosOptions, runChaos } from './run.ts';

function positive(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError('Give a whole number from 1.');
  return Number(text);
}

const options = new Command('npm run chaos --')
  .description(
    'Runs 2 APIs and 3 workers under load and faults, and checks every promise. Needs redis-server.',
  )
  .option('--seed <number>', 'chooses the order and timing of the faults', positive, 1)
  .option('--deliveries <count>', 'the least number of deliveries', positive, 100_000)
  .option('--faults <count>', 'every ten hold one of each kind', positive, 50)
  .parse()
  .opts<ChaosOptions>();

const startedAt = Date.now();
const elapsed = (): string => `${Math.round((Date.now() - startedAt) / 1000)} s`;

const history = await runChaos(options, (kind, { faults, calls }) =>
  console.log(
    `${elapsed().padStart(6)}  fault ${faults.length} of ${options.faults}, after ${calls.length} requests: ${kind}`,
  ),
);
const result = audit(history);
const kept = Object.values(result.breaches).flat().length === 0;
console.log(`\n${formatReport(history, result)}\n`);
console.log(
  `${kept ? 'Every promise was kept' : 'A promise was broken'} (seed ${options.seed}, ${elapsed()}).`,
);
process.exitCode = kept ? 0 : 1;
