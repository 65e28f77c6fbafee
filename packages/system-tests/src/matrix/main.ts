// `npm run matrix`: the main job and an upgrade, on the versions that CI does not have. Arguments choose rows,
// as in `npm run matrix -- 1 3`. It needs micromamba, and pgbouncer on the machine.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { accountFor, cacheFor } from '@hooklane/cli/postgres';
import { packageRoot } from '@hooklane/runtime';
import { locate } from '@hooklane/testkit';

/** Packages of conda-forge. docs/operations.md lists these rows. */
const ROWS = [
  { node: 'nodejs=20', postgres: 'postgresql=14', queue: 'valkey-server' },
  { node: 'nodejs=22', postgres: 'postgresql=18', queue: 'redis-server' },
  { node: 'nodejs=24', postgres: 'postgresql=14', queue: 'redis-server' },
  { node: 'nodejs=24', postgres: 'postgresql=18', queue: 'valkey-server' },
];

const SUITES = [
  'system-tests/src/delivery/spine',
  'system-tests/src/upgrade/',
  'system-tests/src/servers/(postgres-settings|stored-jobs)',
  'system-tests/src/topologies/pgbouncer',
];

/** The folder of a package's programs, which is fetched the first time. */
function programsOf(spec: string): string {
  const prefix = join(cacheFor(accountFor(packageRoot())), 'hooklane-matrix', spec.replace('=', '-'));
  const [bin, whole] = [join(prefix, 'bin'), join(prefix, '.whole')];
  if (existsSync(whole)) return bin;
  rmSync(prefix, { recursive: true, force: true });
  mkdirSync(join(prefix, '..'), { recursive: true });
  const flags = ['--yes', '--quiet', '--override-channels', '--channel', 'conda-forge', '--prefix', prefix];
  execFileSync('micromamba', ['create', ...flags, spec], { stdio: 'inherit' });
  // The test kit knows the server by Redis's name.
  if (spec === 'valkey-server' && !existsSync(join(bin, 'redis-server')))
    symlinkSync(spec, join(bin, 'redis-server'));
  writeFileSync(whole, '');
  return bin;
}

function runRow({ node, postgres, queue }: (typeof ROWS)[number]): { summary: string; passed: boolean } {
  const PATH = [...[node, postgres, queue].map(programsOf), process.env.PATH].join(delimiter);
  // Under CI, a skipped suite fails.
  const env = { ...process.env, PATH, HOOKLANE_POSTGRES_BIN: programsOf(postgres), CI: 'true' };
  const versions = ['node', 'postgres', 'redis-server', locate('pgbouncer') ?? 'pgbouncer']
    .map((program) =>
      execFileSync(program, ['--version'], { env, encoding: 'utf8' }).replace(/( sha=|\n).*/s, ''),
    )
    .join(', ');
  console.log(`\n== Node ${versions}`);
  const startedAt = Date.now();
  const { status } = spawnSync('npm', ['run', '--silent', 'jest', '--', '--testTimeout=180000', ...SUITES], {
    cwd: packageRoot(),
    env,
    stdio: 'inherit',
  });
  return {
    summary: `Node ${versions}: ${Math.round((Date.now() - startedAt) / 1000)} s`,
    passed: status === 0,
  };
}

const missing = ['micromamba', 'pgbouncer'].filter((program) => !locate(program));
const chosen =
  process.argv.length > 2 ? process.argv.slice(2).map((number) => ROWS[Number(number) - 1]) : ROWS;
if (missing.length > 0 || chosen.includes(undefined)) {
  console.error(
    missing.length > 0 ? `The matrix needs ${missing.join(' and ')}.` : `The rows are 1 to ${ROWS.length}.`,
  );
  process.exit(2);
}

const results = (chosen as typeof ROWS).map(runRow);
console.log();
for (const { summary, passed } of results) console.log(`${passed ? 'passed' : 'FAILED'}  ${summary}`);
process.exitCode = results.every(({ passed }) => passed) ? 0 : 1;
