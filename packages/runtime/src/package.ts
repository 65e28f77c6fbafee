import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

function findPackage(folder: string): { root: string; version: string } {
  const path = join(folder, 'package.json');
  if (existsSync(path)) {
    const { name, version } = JSON.parse(readFileSync(path, 'utf8')) as { name?: string; version: string };
    if (name === 'hooklane') return { root: folder, version };
  }
  if (dirname(folder) === folder) throw new Error("Hooklane's package.json is missing.");
  return findPackage(dirname(folder));
}

const { root, version } = findPackage(dirname(fileURLToPath(import.meta.url)));

export const VERSION = version;

/** The folder that holds `dist/`, whether this code runs from source or from the bundle. */
export function packageRoot(): string {
  return root;
}
