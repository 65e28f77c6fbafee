import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { packageRoot } from '@hooklane/runtime';
import { cleanEnvironment } from '@hooklane/testkit';

/** Runs one of Pact's real programs, with its usage reporting off. `output` has both streams. */
export function runPactTool(
  tool: 'pact-broker' | 'pact-verifier',
  args: string[],
): Promise<{ code: unknown; output: string }> {
  const script = join(packageRoot(), 'node_modules/@pact-foundation/pact-cli/bin', `${tool}.js`);
  const env = { ...cleanEnvironment(), PACT_DO_NOT_TRACK: 'true', NO_COLOR: '1' };
  return new Promise((resolve) => {
    execFile(process.execPath, [script, ...args], { env }, (error, stdout, stderr) =>
      resolve({ code: error ? (error.code ?? error.signal) : 0, output: stdout + stderr }),
    );
  });
}
