import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '@hooklane/runtime';
import { builtCommand, runHooklane, type ScratchFolder, scratchFolder } from '@hooklane/testkit';
import type { Stack } from '../../test/stack.ts';
import { type Example, withLocalOrigins } from './markdown.ts';

/** `tail` never ends by itself, so it is ended once it has printed. A `curl` that gets an error status fails. */
export const prelude = ([node, script]: string[]) => `set -euo pipefail
curl() { command curl --silent --show-error --fail-with-body "$@"; echo; }
npx() { [ "$1" = hooklane ] && "$@"; }
hooklane() {
  if [ "$1 \${2-}" != 'deliveries tail' ]; then '${node}' '${script}' "$@"; return; fi
  rm -f tail.out
  '${node}' '${script}' "$@" > tail.out &
  until [ -s tail.out ]; do kill -0 $! || return 1; sleep 0.1; done
  kill $!
  cat tail.out
}
`;

export interface Runner {
  /** Where the examples run, and their files are. */
  folder: string;
  /** Gives what the example printed, and throws if it fails. */
  run(example: Example): Promise<string>;
  close(): void;
}

/** A folder where the built package is installed. */
export function usersFolder(): ScratchFolder {
  const folder = scratchFolder();
  mkdirSync(join(folder.path, 'node_modules'));
  symlinkSync(packageRoot(), join(folder.path, 'node_modules/hooklane'));
  symlinkSync(join(packageRoot(), 'node_modules/bullmq'), join(folder.path, 'node_modules/bullmq'));
  return folder;
}

/** Runs examples as a user would. */
export function createRunner(stack: Stack): Runner {
  const { path: folder, remove } = usersFolder();
  const env = { HOOKLANE_URL: stack.url, REDIS_URL: stack.redis?.url, DATABASE_URL: stack.databaseUrl };
  const shell = prelude(builtCommand());

  async function run({ kind, title, ...example }: Example): Promise<string> {
    const text = withLocalOrigins(example.text, { api: stack.url, receiver: stack.receiver.url });
    if (title) writeFileSync(join(folder, title), text);
    if (kind === 'file') return '';
    const node = title?.endsWith('ts') ? join(packageRoot(), 'node_modules/.bin/tsx') : process.execPath;
    const command = kind === 'sh' ? ['bash', '-c', shell + text] : [node, title!];
    const { code, stdout, stderr } = await runHooklane([], env, { command, cwd: folder });
    if (code !== 0) throw new Error(`This example ended with ${code}:\n${text}\n${stdout}\n${stderr}`);
    return stdout;
  }
  return { folder, run, close: remove };
}
