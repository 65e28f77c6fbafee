import { readFileSync } from 'node:fs';
import { decodeText } from '@hooklane/core';
import { SettingsError, type Environment } from './reader.ts';

const BLANK = /[^\S\n]*(?:#.*)?(?:\n|$)/y;
const NAME = /[^\S\n]*(?:export[^\S\n]+)?([A-Za-z_][\w.-]*)[^\S\n]*=/y;
const QUOTED = /[^\S\n]*(?:'([^']*)'|"((?:\\[^]|[^"\\])*)")[^\S\n]*(?:#.*)?(?:\n|$)/y;
const REST_OF_LINE = /([^\n]*)\n?/y;

/**
 * Reads NAME=value lines. The dotenv package skips a line that it cannot read and cuts a password
 * at a "#", and either would start the service with settings that nobody wrote.
 */
function parseEnvFile(source: string, path: string): Record<string, string> {
  const text = source.replace(/\r\n?/g, '\n');
  const values: Record<string, string> = {};
  const faults: string[] = [];
  let position = 0;

  function take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = position;
    const match = pattern.exec(text);
    if (match) position = pattern.lastIndex;
    return match;
  }

  while (position < text.length) {
    if (take(BLANK)) continue;
    const start = position;
    const fault = (cause: string) =>
      faults.push(`${path} line ${text.slice(0, start).split('\n').length}: ${cause}`);
    const name = take(NAME)?.[1];
    const quoted = name && take(QUOTED);
    if (quoted) {
      values[name] = quoted[1] ?? quoted[2]!.replace(/\\(["\\])/g, '$1');
      continue;
    }
    const value = take(REST_OF_LINE)![1]!.replace(/\s#.*/, '').trim();
    if (!name) fault('expected NAME=value, or a comment that starts with #.');
    else if (/^["']/.test(value)) fault(`the quotes of ${name} do not enclose its whole value.`);
    else if (/^[‘’“”„]/.test(value)) fault(`${name} has typographic quotes. Use " or '.`);
    else values[name] = value;
  }
  if (faults.length > 0) throw new SettingsError(faults);
  return values;
}

/** The process's environment, over the variables of the `.env` file if there is one. */
export function readEnvironment(path = '.env', env: Environment = process.env): Environment {
  let text: string;
  try {
    text = decodeText(readFileSync(path));
  } catch (error) {
    // A folder of this name is usually a Python environment.
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'EISDIR') return { ...env };
    throw new SettingsError([`Cannot read ${path}: ${message}`]);
  }
  return { ...parseEnvFile(text, path), ...env };
}
