import { VERSION } from '@hooklane/runtime';
import * as kit from '@hooklane/testkit';
import { copyCheckout, shell, WITHOUT_NPM } from './checkout.ts';

const cleanUp = kit.cleanUpList();
afterAll(cleanUp.run);

test('in a fresh clone npm start installs, builds and delivers, and then npx finds the command', async () => {
  const clone = cleanUp.add(kit.scratchFolder(), ({ remove }) => remove()).path;
  const receiver = cleanUp.add(await kit.startReceiver(), ({ close }) => close());
  await copyCheckout(clone);
  const npm = kit.spawnHooklane(['start'], WITHOUT_NPM, { command: ['npm'], cwd: clone, detached: true });
  cleanUp.add(npm, ({ pid }) => kit.signalIfAlive(-pid, 'SIGTERM'));
  const built = kit.waitFor(() => npm.output.includes('Built the command'), { timeoutMs: 480_000 });
  await Promise.race([built, npm.exited]);
  const url = await npm.ready();

  expect((await kit.deliverEvent({ url }, receiver)).headers).toHaveProperty('webhook-signature');
  expect(await shell(clone, 'npx --offline --cache .npx hooklane --version')).toBe(`${VERSION}\n`);

  const processes = kit.descendantsOf(npm.pid);
  kit.signalIfAlive(-npm.pid, 'SIGINT');
  await npm.exited;
  await kit.waitFor(() => !processes.some(kit.isAlive));
  expect(npm.output).not.toMatch(/error|warn /);
}, 600_000);
