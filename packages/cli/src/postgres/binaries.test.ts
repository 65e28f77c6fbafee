import { chmodSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '@hooklane/testkit';
import { jest } from '@jest/globals';
import { accountFor } from './account.ts';
import { binariesFor } from './binaries.ts';
import { cacheFor } from './trial.ts';

// The programs are stand-ins that only tell their version. Those above 90 are on no real machine.
let scratch;
beforeEach(() => chmodSync((scratch = scratchFolder()).path, 0o755));
afterEach(() => {
  jest.restoreAllMocks();
  const cache = cacheFor(accountFor(scratch.path));
  for (const name of readdirSync(cache).filter((name) =>
    name.startsWith('hooklane-postgres-conda-forge-93'),
  )) {
    rmSync(join(cache, name), { recursive: true });
  }
  scratch.remove();
});

function folderOf(name: string, files: Record<string, string>) {
  const folder = join(scratch.path, name);
  mkdirSync(folder);
  for (const [file, text] of Object.entries(files)) writeFileSync(join(folder, file), text, { mode: 0o755 });
  return folder;
}

const programs = (major) =>
  folderOf(`bin-${major}`, { postgres: `#!/bin/sh\necho 'postgres (PostgreSQL) ${major}.1'`, initdb: '' });
const cluster = (major?) => folderOf(`data-${major}`, major ? { PG_VERSION: `${major}\n` } : {});
const setPath = (...folders) =>
  jest.replaceProperty(process, 'env', { ...process.env, PATH: folders.join(':') });

test('HOOKLANE_POSTGRES_BIN comes before the PATH, but a data folder opens with its own version', () => {
  const [given, tooOld, installed] = [91, 13, 92].map(programs);
  const fresh = cluster();
  setPath(tooOld, installed);
  expect(binariesFor(fresh, { given })).toEqual({
    folder: given,
    major: 91,
    source: 'HOOKLANE_POSTGRES_BIN',
  });
  expect(binariesFor(fresh)).toEqual({ folder: installed, major: 92, source: 'installed' });
  expect(binariesFor(cluster(92), { given }).folder).toBe(installed);
  expect(() => binariesFor(cluster(99))).toThrow(/needs Postgres 99.*HOOKLANE_POSTGRES_BIN/);
  expect(() => binariesFor(fresh, { given: fresh })).toThrow(
    /^HOOKLANE_POSTGRES_BIN is .*cannot run postgres/,
  );
});

test("conda-forge's is fetched once, where micromamba is", () => {
  const script = `#!/bin/sh\n[ "$1" = create ] || exit 0\n[ "$6 $9" = 'conda-forge postgresql=93' ] && /bin/mkdir -p "$8" && /bin/cp -r ${programs(93)} "$8/bin"`;
  setPath(folderOf('tools', { micromamba: script }));
  const [data, say] = [cluster(93), jest.fn()];
  for (let turn = 0; turn < 2; turn++)
    expect(binariesFor(data, { say })).toMatchObject({ major: 93, source: 'conda-forge' });
  expect(say.mock.calls).toEqual([[expect.stringContaining('Fetching Postgres 93')]]);
});

test('a data folder that the npm copy made still finds its version when micromamba fails', () => {
  setPath(folderOf('tools', { micromamba: '#!/bin/sh\n[ "$1" != create ]' }));
  expect(binariesFor(cluster(17)).major).toBe(17);
});
