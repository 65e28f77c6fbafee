import { existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { packageRoot } from '@hooklane/runtime';

/** The full path of a program, or of a path (anything with a slash) from the repository's root, if it exists. */
export function locate(programOrPath: string): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  const candidates = programOrPath.includes('/')
    ? [resolve(packageRoot(), programOrPath)]
    : folders.map((folder) => join(folder, programOrPath));
  return candidates.find((path) => existsSync(path));
}
