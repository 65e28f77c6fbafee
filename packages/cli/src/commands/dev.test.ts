import { execSync } from 'node:child_process';
import { packageRoot } from '@hooklane/runtime';
import { cleanEnvironment, describeWith } from '@hooklane/testkit';
import { launch, newFolder, serve } from '../test/servers.ts';

describeWith('curl', 'hooklane dev', () => {
  test('its printed commands, pasted into a shell, take a signed event to a receiver', async () => {
    const access = { HOOKLANE_ADMIN_KEY: 'from-the-shell' };
    const dev = await serve(['dev'], access);
    await dev.waitForOutput(/Ctrl-C/);
    const [listen, ...requests] = dev.stdout.match(/^ {2}(npx|curl) (.*\\\n)*.*/gm);

    const listener = launch(
      [listen],
      { npm_config_cache: newFolder(), npm_config_offline: 'true' },
      { command: ['sh', '-c'], cwd: packageRoot(), detached: true },
    );
    await listener.ready();
    const env = { ...cleanEnvironment(), ...access };
    for (const request of requests) execSync(request, { env, stdio: 'pipe' });

    await listener.waitForOutput(/Signature: /);
    expect(listener.stdout).toContain('"data":{"amount":120}');
    expect(listener.stdout).toContain('Signature: valid (standard)');
  });
});
