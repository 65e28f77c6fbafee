// Makes a checkout ready to run: installs and builds, each only if needed. It may use nothing but Node.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');

function run(command, args) {
  const shell = command === 'npm' && process.platform === 'win32';
  // Standard output belongs to `npm pack`, which may be the caller.
  const { status } = spawnSync(command, args, { cwd: root, stdio: ['ignore', 2, 2], shell });
  if (status !== 0) process.exit(status ?? 1);
}

function packagesIn(lockFile) {
  const path = join(root, lockFile);
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')).packages : {};
}

const installed = packagesIn('node_modules/.package-lock.json');
const isComplete = Object.entries(packagesIn('package-lock.json')).every(
  ([path, { version, optional }]) =>
    path === '' || optional || (path in installed && installed[path].version === version),
);

if (!isComplete) {
  console.error('Installing dependencies...');
  // Unlike `npm ci`, this keeps what is there if the network fails.
  run('npm', ['install', '--no-save', '--include=dev', '--ignore-scripts', '--no-audit']);
}
run(process.execPath, ['scripts/build.js', '--if-changed']);
