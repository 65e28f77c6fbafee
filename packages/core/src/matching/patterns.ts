import { LRUCache } from 'lru-cache';
import { RE2JS } from 're2js';
import { messageOf } from '../errors.ts';

/** Users' patterns run on RE2, whose time is linear in the text whatever the pattern. */
export type Matcher = ((text: string) => boolean) & { size: number };

/** The time is also linear in the compiled program, which counted repeats can make huge. */
const LARGEST_PROGRAM = 5000;

/** RE2 would let each pattern keep 8 MB of states. Past its share it goes on without them, still in linear time. */
const STATE_BYTES_PER_UNIT = 512;

const compiled = new LRUCache<string, Matcher>({
  max: 5000,
  maxSize: 100_000,
  sizeCalculation: ({ size }) => size,
});

/** Finds the pattern anywhere in a text. Throws if RE2 cannot run it. */
function compileRegex(source: string): Matcher {
  const known = compiled.get(source);
  if (known) return known;
  const pattern = RE2JS.compile(source);
  if (pattern.programSize() > LARGEST_PROGRAM) throw new Error('it repeats too much to run quickly');
  const { dfa } = pattern.re2();
  dfa.memBudget = dfa.stateBudget = pattern.programSize() * STATE_BYTES_PER_UNIT;
  const matcher = Object.assign((text: string) => pattern.test(text), { size: pattern.programSize() });
  compiled.set(source, matcher);
  return matcher;
}

/** A rule's pattern: bare, or between slashes with flags as Herald writes it. */
export function compileRulePattern(pattern: string): Matcher {
  const [, source, given] = /^\/(.*)\/([imsu]*)$/s.exec(pattern) ?? [];
  // RE2 always reads Unicode.
  const flags = given?.replaceAll('u', '');
  return compileRegex(source === undefined ? pattern : flags ? `(?${flags})${source}` : source);
}

/** A JSON Schema's pattern, which is written in JavaScript's syntax. */
export function compileSchemaPattern(pattern: string): Matcher {
  return compileRegex(RE2JS.translateRegExp(pattern));
}

const GLOB_PART = /\[(!|(?!!))([^][^\]]*)\]|\{([^{}]*,[^{}]*)\}|[^]/gu;

/** A shell glob over a whole text, in which `*` crosses slashes. */
export function compileGlob(glob: string): Matcher {
  return compileRegex(`(?s)^${globSource(glob)}$`);
}

function globSource(glob: string): string {
  return glob.replace(GLOB_PART, (part, negated?: string, set?: string, choices?: string) => {
    if (set !== undefined) return `[${negated ? '^' : ''}${set.replace(/[\\^[\]]/g, '\\$&')}]`;
    if (choices === undefined) return part === '*' ? '.*' : part === '?' ? '.' : RE2JS.quote(part);
    // A ref may have braces in its name, so they also match as written.
    const each = choices.split(',').map((choice) => globSource(choice.trim()));
    return `(?:${each.join('|')}|\\{${globSource(choices)}\\})`;
  });
}

export function patternFault(compile: (pattern: string) => Matcher, pattern: string): string | undefined {
  try {
    compile(pattern);
    return undefined;
  } catch (error) {
    return `is not a usable pattern: ${messageOf(error)}`;
  }
}
