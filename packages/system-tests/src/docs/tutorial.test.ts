import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '@hooklane/runtime';
import * as kit from '@hooklane/testkit';
import { blocksOf, withLocalOrigins } from './test/markdown.ts';
import { prelude, usersFolder } from './test/runner.ts';

const cleanUp = kit.cleanUpList();
afterAll(cleanUp.run);

kit.describeWith(['curl', 'jq', 'openssl'], 'the tutorial', () => {
  test("ends with a signed event at one customer's endpoint, after a failed attempt", async () => {
    const [start, ...steps] = blocksOf(readFileSync(join(packageRoot(), 'docs/tutorial.md'), 'utf8'));
    const cwd = cleanUp.add(usersFolder(), ({ remove }) => remove()).path;
    function terminal(script, env) {
      const options = { command: ['bash', '-c'], cwd, detached: true };
      const opened = kit.spawnHooklane([prelude(kit.builtCommand()) + script], env, options);
      return cleanUp.add(opened, ({ pid, exited }) => (kit.signalIfAlive(-pid, 'SIGTERM'), exited));
    }

    // `npm start` is an install and `hooklane dev`, and .ci/installs tests the install.
    const first = terminal(start!.text.replace(/^npm start$/m, 'hooklane dev'), {
      DATABASE_URL: cleanUp.add(await kit.createDatabase(), ({ drop }) => drop()).url,
      HOOKLANE_ENCRYPTION_KEY: randomBytes(32).toString('base64'),
      HOOKLANE_RETRY_INITIAL: '300ms',
      HOOKLANE_RETRY_MAX: '300ms',
      HOOKLANE_PAUSE_AFTER: '0',
    });
    const api = (await first.waitForOutput(/Hooklane is ready.*?(http:[^\s"]+)/))[1]!;
    const port = await kit.freePort();

    for (const { title, text } of steps) if (title) writeFileSync(join(cwd, title), text);
    const typed = steps.flatMap(({ title, text }) => (title ? [] : text)).join('');
    const script = withLocalOrigins(typed, { api, receiver: `http://127.0.0.1:${port}` })
      // A reader is slower than the first attempt.
      .replace(/^npx hooklane deliveries list.*/m, 'until $& | grep retrying; do sleep 0.1; done')
      .replace(/^npx hooklane listen.*/m, `$& --port ${port}`);
    const second = terminal(script, { HOOKLANE_URL: api });

    await second.waitForOutput(/"invoice": ?42[^]*Signature: valid/);
    expect(second.stdout).toMatch(/^acme: 1\nglobex: 0\n.*retrying.*refused/m);
    const [link] = await second.waitForOutput(/^http:\S+\/portal\/#token=\S+$/m);
    expect(await (await fetch(link)).text()).toContain('Meridian Pay');
  }, 240_000);
});
