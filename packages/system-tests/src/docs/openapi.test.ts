import { join } from 'node:path';
import { packageRoot } from '@hooklane/runtime';
import { runHooklane } from '@hooklane/testkit';

test("docs/openapi.json and the SDK's types are those of today's routes", async () => {
  const command = [process.execPath, '--import', 'tsx', join(packageRoot(), 'scripts/write-openapi.ts')];
  expect(await runHooklane(['--check'], {}, { command, cwd: packageRoot() })).toMatchObject({
    code: 0,
    stderr: '',
  });
}, 120_000);
