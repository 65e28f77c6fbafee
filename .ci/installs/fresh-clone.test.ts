import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { VERSION } from '@hooklane/runtime';
import * as kit from '@hooklane/testkit';
import { copyCheckout, shell, WITHOUT_NPM } from './checkout.ts';

const cleanUp = kit.cleanUpList();
afterAll(cleanUp.run);

test('in a fresh clone, the commands of the README deliver a signed event', async () => {
  const clone = cleanUp.add(kit.scratchFolder(), ({ remove }) => remove()).path;
  await copyCheckout(clone);
  const readme = readFileSync(join(clone, 'README.md'), 'utf8');
  const [start, listen, curls] = [...readme.matchAll(/^```sh\n([^]*?)\n```$/gm)].map(([, text]) => text);
  function terminal(line) {
    // Should npx not find the command in the clone, it must not fetch one.
    const env = { ...WITHOUT_NPM, ...(line.startsWith('npx') && { npm_config_offline: 'true' }) };
    const opened = kit.spawnHooklane([line], env, { command: ['sh', '-c'], cwd: clone, detached: true });
    return cleanUp.add(opened, ({ pid }) => kit.signalIfAlive(-pid, 'SIGTERM'));
  }

  const npm = terminal(start.split('\n')[0]);
  const built = kit.waitFor(() => npm.output.includes('Built the command'), { timeoutMs: 480_000 });
  await Promise.race([built, npm.exited]);
  const [, api] = await npm.waitForOutput(/Hooklane is ready.*?(http:[^\s"]+)/);
  const listener = terminal(`${listen} --port 0`);
  const receiver = await listener.ready();

  // Only the ports differ from what a reader types.
  await shell(
    clone,
    curls.replaceAll('http://127.0.0.1:9292', api).replace('http://127.0.0.1:9294', receiver),
  );
  await listener.waitForOutput(/"amount": ?120[^]*Signature: valid/);
  expect(await shell(clone, 'npx --offline --cache .npx hooklane --version')).toBe(`${VERSION}\n`);

  const processes = kit.descendantsOf(npm.pid);
  kit.signalIfAlive(-npm.pid, 'SIGINT');
  await npm.exited;
  await kit.waitFor(() => !processes.some(kit.isAlive));
  expect(npm.output).not.toMatch(/error|warn /);
}, 600_000);
