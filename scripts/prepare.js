// npm runs this after an install in a checkout, before it packs, in its own clone of a git dependency,
// and whenever npx links the checkout.
import { existsSync } from 'node:fs';

const { npm_command: command, INIT_CWD: startedIn } = process.env;

if (command === 'exec' && existsSync('dist/hooklane.js')) {
  // npx hides this script's output, and must change nothing under a server that is running.
} else if (existsSync('node_modules/esbuild')) {
  await import('./build.js');
} else if (['ci', 'install'].includes(command) && startedIn === process.cwd()) {
  console.error('Nothing was built: this install left out the development dependencies.');
} else {
  await import('./set-up.js');
}
