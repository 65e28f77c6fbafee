import jsonc from 'jsonc-parser';
import { UnreadableError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { type JsonText, stringEnd } from './scan.ts';

/** Above this, the objects that `JSON.parse` builds could fill the heap, so the text is only scanned. */
const PARSE_UP_TO = 2 * 1024 * 1024;

const CAUSES: Record<string, string> = {
  InvalidSymbol: 'unexpected characters (keys and text need double quotes)',
  InvalidNumberFormat: 'a malformed number',
  PropertyNameExpected: 'expected a key in double quotes (is there a trailing comma?)',
  ValueExpected: 'expected a value',
  ColonExpected: 'expected a colon',
  CommaExpected: 'expected a comma',
  CloseBraceExpected: 'expected a closing }',
  CloseBracketExpected: 'expected a closing ]',
  EndOfFileExpected: 'more text after the end of the value',
  InvalidCommentToken: 'comments are not allowed',
  UnexpectedEndOfString: 'a string is not closed on its line',
  UnexpectedEndOfNumber: 'a malformed number',
  InvalidUnicode: 'a malformed \\u escape',
  InvalidEscapeCharacter: 'an unknown escape (write a backslash as \\\\)',
  InvalidCharacter: 'a control character inside a string',
};

/** What stands where the parser met a symbol that it does not know, if quotes would not mend it. */
const SYMBOLS: [start: RegExp, cause: string][] = [
  [/^```/, 'a Markdown code fence (send only what is inside it)'],
  [/^[-+]?(NaN|Infinity)\b/, 'JSON has no NaN or Infinity (write a number or null)'],
  [
    /^(True|False|None|TRUE|FALSE|NULL|undefined)\b/,
    'an unknown word (JSON has true, false and null, in lower case)',
  ],
  [/^[‘’“”„]/, 'typographic quotes (use ")'],
  [/^[\p{Zs}\p{Cf}]/u, 'a no-break space or an invisible character (use a plain space)'],
  [/^#/, CAUSES.InvalidCommentToken!],
];

/** Checks that a text is JSON within the depth limit, and drops the whitespace between its tokens. */
export function readJson(given: string): JsonText {
  // Text that was decoded elsewhere, as a queued job's is, may still have its byte-order mark.
  const source = given[0] === '\uFEFF' ? given.slice(1) : given;
  const text = compact(source);
  if (source.length > PARSE_UP_TO) {
    throwFirstFault(source);
  } else if (!isJson(source)) {
    throwFirstFault(source);
    throw new UnreadableError('Invalid JSON');
  }
  return (text.isWellFormed() ? text : text.replace(/\p{Surrogate}/gu, unicodeEscape)) as JsonText;
}

export function isJson(source: string): boolean {
  try {
    JSON.parse(source);
    return true;
  } catch {
    return false;
  }
}

export function unicodeEscape(char: string): string {
  return `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

function throwFirstFault(source: string): void {
  const onError = (code: number, offset: number, _length: number, line: number, column: number): never => {
    const name = jsonc.printParseErrorCode(code);
    const here = name === 'InvalidSymbol' ? source.slice(offset, offset + 12) : '';
    const cause = SYMBOLS.find(([start]) => start.test(here))?.[1] ?? CAUSES[name] ?? 'unexpected text';
    throw new UnreadableError(`Invalid JSON at line ${line + 1}, column ${column + 1}: ${cause}`);
  };
  jsonc.visit(source, { onError }, { disallowComments: true });
}

function compact(source: string): string {
  let chunks = '';
  let pieces: string[] = [];
  let kept = 0;
  let depth = 0;
  for (let at = 0; at < source.length; at++) {
    const char = source[at] as string;
    if (char === '"') {
      at = stringEnd(source, at) - 1;
    } else if (char === '{' || char === '[') {
      if (++depth > LIMITS.jsonDepth) {
        throw new UnreadableError(`The JSON is nested deeper than the limit of ${LIMITS.jsonDepth} levels`);
      }
    } else if (char === '}' || char === ']') {
      depth--;
    } else if (char <= ' ') {
      if (at > kept) pieces.push(source.slice(kept, at));
      kept = at + 1;
      // Joining as we go keeps millions of small pieces from living at once.
      if (pieces.length === 4096) [chunks, pieces] = [chunks + pieces.join(''), []];
    }
  }
  return chunks + pieces.join('') + source.slice(kept);
}
