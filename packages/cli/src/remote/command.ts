import { type Command, InvalidArgumentError, Option } from 'commander';
import { type Client, createClient } from '@hooklane/client';
import { readEnvironment } from '@hooklane/runtime/basics';
import { EXIT, exitCodeOf, explain, InputError } from './failure.ts';
import { warn } from './output.ts';

export interface Output {
  json?: boolean;
}

/** Gets the command's arguments and then its options. What it returns is the exit code. */
type Action = (client: Client, ...given: never[]) => Promise<number | void>;

const HELP_GROUP = 'Commands that call the API at HOOKLANE_URL:';

/** A person is waiting, and would rather hear soon that nothing answers. */
const RETRIES = 2;

function connect(url: string | undefined): Client {
  const env = readEnvironment();
  try {
    return createClient({ url: url ?? env.HOOKLANE_URL, apiKey: env.HOOKLANE_API_KEY, retries: RETRIES });
  } catch (error) {
    throw new InputError((error as Error).message);
  }
}

/** Makes a fault in the arguments one line, with its own exit code. */
function withUsageErrors(command: Command): Command {
  return command
    .showHelpAfterError(false)
    .configureOutput({ outputError: (text) => warn(text.trim().replaceAll('\n', ' ')) })
    .exitOverride(({ exitCode }) => process.exit(exitCode && EXIT.badInput));
}

export function commandGroup(program: Command, name: string, description: string): Command {
  const group = program.commands.find((command) => command.name() === name) ?? program.command(name);
  return withUsageErrors(group.description(description).helpGroup(HELP_GROUP));
}

export function remoteCommand(parent: Command, usage: string, description: string, action: Action): Command {
  const command = withUsageErrors(parent.command(usage).description(description))
    .option('--json', 'print JSON, for scripts')
    .option('--url <url>', 'the API, in place of HOOKLANE_URL');
  if (!parent.parent) command.helpGroup(HELP_GROUP);
  return command.action(async (...given: unknown[]) => {
    try {
      const client = connect(command.opts<{ url?: string }>().url);
      process.exitCode = (await action(client, ...(given as never[]))) ?? 0;
    } catch (error) {
      process.exitCode = exitCodeOf(error);
      if (process.exitCode === undefined) throw error;
      warn(`error: ${explain(error as Error)}`);
    }
  });
}

/** Checks an argument that goes into a path. An empty one is usually a shell variable that is not set. */
export function id(text: string): string {
  if (/^\.{0,2}$/.test(text.trim())) throw new InvalidArgumentError('It is not an id.');
  return text.trim();
}

/** The API reads an empty filter as none, which would show or change more than was meant. */
export function notEmpty(text: string): string {
  if (text.trim() === '') throw new InvalidArgumentError('It cannot be empty.');
  return text;
}

/** An option that takes some of `choices`, joined by commas or repeated. */
export function listOption(flags: string, description: string, choices: string[]): Option {
  return new Option(flags, `${description}: ${choices.join(', ')}`).argParser(
    (text, earlier: string[] = []) => {
      const given = text.split(/[\s,]+/).filter(Boolean);
      if (given.length > 0 && given.every((item) => choices.includes(item))) return [...earlier, ...given];
      throw new InvalidArgumentError(`It takes one or more of: ${choices.join(', ')}.`);
    },
  );
}

const UNIT_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

/** The API judges a time. A stretch of time is counted from now, in `direction`. */
function timeOf(text: string, direction: 1 | -1, stretch: string): string {
  if (/^\d{4}-\d\d-\d\d/.test(text)) return text;
  const [, amount, unit] = /^(\d{1,5}(?:\.\d+)?)([smhd])$/.exec(text) ?? [];
  if (unit) return new Date(Date.now() + direction * Number(amount) * UNIT_MS[unit]!).toISOString();
  throw new InvalidArgumentError(
    `It takes a time such as 2026-01-31T09:00:00Z, or ${stretch} such as 30m, 2h or 7d.`,
  );
}

/** A time, or how long ago. */
export const instant = (text: string): string => timeOf(text, -1, 'an age');

/** A time, or how long from now. */
export const deadline = (text: string): string => timeOf(text, 1, 'a duration');
