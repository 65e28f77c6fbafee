import { randomBytes } from 'node:crypto';
import {
  accessSync,
  constants,
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  writeFileSync,
} from 'node:fs';
import { join, resolve } from 'node:path';
import { describeError, StartupError } from '@hooklane/runtime';

/** The folder's full path. It is made if need be, closed to other users and ignored by git. */
export function openDataFolder(dataDir: string): string {
  const folder = resolve(dataDir);
  try {
    if (mkdirSync(folder, { recursive: true, mode: 0o700 })) writeFileSync(join(folder, '.gitignore'), '*\n');
    accessSync(folder, constants.W_OK | constants.X_OK);
    return folder;
  } catch (error) {
    throw new StartupError(
      `Cannot use the data folder: ${describeError(error)}. Set HOOKLANE_DATA_DIR to another.`,
    );
  }
}

/** 32 random bytes in base64, made on first use and kept where only this user can read them. */
export function storedSecret(folder: string, name: 'postgres-password' | 'encryption-key'): string {
  const path = join(folder, name);
  if (!existsSync(path)) {
    writeFileSync(`${path}.new`, `${randomBytes(32).toString('base64')}\n`, { mode: 0o600, flush: true });
    renameSync(`${path}.new`, path);
  }
  return readFileSync(path, 'utf8').trim();
}
