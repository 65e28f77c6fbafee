import { execFile } from 'node:child_process';
import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { packageRoot } from '@hooklane/runtime';
import { cleanEnvironment } from '@hooklane/testkit';

/** The variables that the npm running these tests has set, which a user's shell would not have. */
export const WITHOUT_NPM = Object.fromEntries(
  Object.keys(process.env)
    .filter((name) =>
      /^(npm_(command|package_|lifecycle_|config_(local_prefix|loglevel))|INIT_CWD)/.test(name),
    )
    .map((name) => [name, undefined]),
);

/** Runs a line as a user would type it in `cwd`, and gives its standard output. */
export async function shell(cwd: string, line: string): Promise<string> {
  const env = { ...cleanEnvironment(), ...WITHOUT_NPM, npm_config_prefer_offline: 'true' };
  try {
    return (await promisify(execFile)('sh', ['-ec', line], { cwd, env })).stdout;
  } catch (error) {
    const { message, stdout } = error as Error & { stdout: string };
    throw new Error(`${message}\n${stdout}`, { cause: error });
  }
}

/** Fills `folder` with what a clone would hold if the work tree were committed now. */
export async function copyCheckout(folder: string): Promise<void> {
  const listing = await shell(packageRoot(), 'git ls-files -z --cached --others --exclude-standard');
  for (const path of listing.split('\0')) {
    const source = join(packageRoot(), path);
    if (path && existsSync(source)) cpSync(source, join(folder, path));
  }
}
