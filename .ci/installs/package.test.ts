import { chmodSync, chownSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot, VERSION } from '@hooklane/runtime';
import * as kit from '@hooklane/testkit';
import { copyCheckout, shell } from './checkout.ts';

const NOBODY = 65_534;
const cleanUp = kit.cleanUpList();
afterAll(cleanUp.run);
const newFolder = () => cleanUp.add(kit.scratchFolder(), (folder) => folder.remove()).path;

const SOURCES = {
  async 'npm pack'(checkout) {
    return join(checkout, (await shell(checkout, 'npm pack --silent')).trim());
  },
  async 'a git URL'(checkout) {
    const identity = '-c user.name=test -c user.email=test@example.org';
    await shell(checkout, `git init -q && git add -A && git ${identity} commit -qm Test`);
    return `git+file://${checkout}`;
  },
};

describe.each(Object.keys(SOURCES))('installed from %s into an empty folder', (source) => {
  const app = newFolder();
  const command = [join(app, 'node_modules/.bin/hooklane')];

  beforeAll(async () => {
    const checkout = kit.scratchFolder();
    await copyCheckout(checkout.path);
    await shell(app, `npm init --yes && npm install --no-audit ${await SOURCES[source](checkout.path)}`);
    checkout.remove();
  }, 600_000);

  async function expectToServe(options, env = {}) {
    const receiver = cleanUp.add(await kit.startReceiver(), ({ close }) => close());
    const hooklane = cleanUp.add(kit.spawnHooklane(['dev'], env, options), ({ stop }) => stop());
    const url = await hooklane.ready();

    expect((await kit.deliverEvent({ url }, receiver)).headers).toHaveProperty('webhook-signature');
    const page = await fetch(`${url}/ui`);
    const [, script] = /<script[^>]* src="([^"]+)"/.exec(await page.text());
    expect((await fetch(new URL(script, page.url))).headers.get('content-type')).toContain('javascript');
    expect(await hooklane.stop()).toBe(0);
  }

  test('it holds the build and the manual, and no source', async () => {
    const files = readdirSync(join(app, 'node_modules/hooklane')).filter((name) => name !== 'node_modules');
    expect(files.sort()).toEqual(['LICENSE', 'README.md', 'dist', 'docs', 'package.json']);
    expect(await shell(app, 'npx --offline hooklane --version')).toBe(`${VERSION}\n`);
  });

  test('the command migrates, delivers an event and serves the dashboard for an ordinary user', async () => {
    const home = newFolder();
    const user = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
    if (user.uid) chownSync(home, NOBODY, NOBODY);
    chmodSync(app, 0o755);
    await expectToServe({ command, cwd: home, ...user }, { HOME: home });
  });

  test('it does so too for the user who installed it, in a folder that is closed to others', async () => {
    chmodSync(app, 0o700);
    await expectToServe({ command, cwd: app });
  });

  test('importing the client loads no server code and no other package', async () => {
    writeFileSync(
      join(app, 'print-loads.mjs'),
      `import { writeSync } from 'node:fs';
       export const load = (url, context, next) => (writeSync(1, url + '\\n'), next(url, context));`,
    );
    writeFileSync(
      join(app, 'import.mjs'),
      `(await import('node:module')).register('./print-loads.mjs', import.meta.url);
       await import('hooklane/client');`,
    );
    const loaded = (await shell(app, 'node import.mjs')).match(/^file:.*/gm);
    expect(loaded.filter((url) => !url.includes('/node_modules/hooklane/dist/client/'))).toEqual([]);
  });

  test('the client has types that a strict project accepts', async () => {
    mkdirSync(join(app, 'src'));
    writeFileSync(
      join(app, 'src/use.mts'),
      `import { verify } from 'hooklane/client';
       // @ts-expect-error It would pass if the types were missing.
       verify(1);`,
    );
    const tools = join(packageRoot(), 'node_modules');
    const flags = `--strict --noEmit --module nodenext --typeRoots ${tools}/@types --types node`;
    expect(await shell(app, `${tools}/.bin/tsc ${flags} src/use.mts`)).toBe('');
  });
});
