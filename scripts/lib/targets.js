import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';

const SHARED_INPUTS = ['package.json', 'package-lock.json', 'tsconfig.base.json', 'scripts/build.js'];

export function filesUnder(folder) {
  if (!fs.existsSync(folder)) return [];
  return fs
    .readdirSync(folder, { recursive: true })
    .map((name) => join(folder, name))
    .filter((path) => fs.statSync(path).isFile())
    .sort();
}

function fingerprint(folders) {
  const sources = folders.flatMap(filesUnder).filter((path) => !/\.test\.ts$|[\\/]test[\\/]/.test(path));
  const hash = createHash('sha256');
  for (const path of [...SHARED_INPUTS.filter(fs.existsSync), ...sources]) {
    hash.update(`${path}\0`).update(fs.readFileSync(path));
  }
  return hash.digest('hex');
}

function replaceFile(path, contents) {
  const draft = `${path}.${process.pid}.tmp`;
  const isProgram = Buffer.from(contents.slice(0, 2)).toString() === '#!';
  fs.mkdirSync(dirname(path), { recursive: true });
  fs.writeFileSync(draft, contents, { mode: isProgram ? 0o755 : 0o644 });
  fs.renameSync(draft, path);
}

/**
 * Builds one part of dist/ if its inputs have changed, and says whether it did. A process that starts meanwhile
 * sees a whole build: each file is renamed into place, and chunks come before the entry that names them.
 */
export async function updateTarget(name, { inputs, build }, { force }) {
  const recordPath = join('dist', '.built', `${name}.json`);
  const previous = fs.existsSync(recordPath)
    ? JSON.parse(fs.readFileSync(recordPath, 'utf8'))
    : { paths: [] };
  const hash = fingerprint(inputs);
  if (!force && previous.hash === hash && previous.paths.every(fs.existsSync)) return false;

  const files = (await build()).sort(([a], [b]) => b.includes('chunk') - a.includes('chunk'));
  for (const [path, contents] of files) replaceFile(path, contents);
  const paths = files.map(([path]) => path);
  for (const path of previous.paths) if (!paths.includes(path)) fs.rmSync(path, { force: true });
  replaceFile(recordPath, JSON.stringify({ hash, paths }));
  return true;
}
