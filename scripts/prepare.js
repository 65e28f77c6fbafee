// npm runs this after an install in a checkout, before it packs, and in its own clone of a git dependency.
import { existsSync } from 'node:fs';

const { npm_command: command, INIT_CWD: startedIn } = process.env;
const isOwnInstall = ['ci', 'install'].includes(command) && startedIn === process.cwd();

if (isOwnInstall && !existsSync('node_modules/esbuild')) {
  console.error('Nothing was built: this install left out the development dependencies.');
} else {
  await import('./set-up.js');
}
