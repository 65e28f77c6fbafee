import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runHooklane, type ScratchFolder, scratchFolder, spawnHooklane } from '@hooklane/testkit';
import type { Stack } from '../../test/stack.ts';

interface Options {
  input?: string | Buffer;
  env?: Record<string, string | undefined>;
  command?: string[];
}

/** The built command, pointed at the stack, in a folder that the enclosing suite shares. */
export function useCommands(stack: Stack) {
  let scratch: ScratchFolder;
  beforeAll(() => void (scratch = scratchFolder()));
  afterAll(() => scratch.remove());

  const parameters = (args: string[], { env, ...options }: Options = {}): Parameters<typeof runHooklane> => [
    args,
    { HOOKLANE_URL: stack.url, HOOKLANE_API_KEY: stack.env.HOOKLANE_ADMIN_KEY, ...env },
    { cwd: scratch.path, ...options },
  ];
  const run = (args: string[], options?: Options) => runHooklane(...parameters(args, options));
  return {
    run,
    spawn: (args: string[], options?: Options) => spawnHooklane(...parameters(args, options)),
    /** What a command that succeeds prints with `--json`. */
    async json(args: string[], options?: Options) {
      const { code, stdout, stderr } = await run([...args, '--json'], options);
      if (code !== 0) throw new Error(`hooklane ${args.join(' ')} ended with ${code}: ${stderr}`);
      return JSON.parse(stdout);
    },
    file(name: string, content: string | Buffer) {
      writeFileSync(join(scratch.path, name), content);
      return name;
    },
  };
}
