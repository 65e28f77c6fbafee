import { LineCounter, parseAllDocuments, visit } from 'yaml';
import { isJson, type JsonText, LIMITS, objectOf, RawJson, toJson } from '@hooklane/core';
import { InputError } from './failure.ts';

/** Keeps the order of a mapping's keys, which an object would not do for those that look like numbers. */
function write(value: unknown, depth: number): JsonText {
  if (depth > LIMITS.jsonDepth) {
    throw new InputError(`The YAML is nested deeper than the limit of ${LIMITS.jsonDepth} levels`);
  }
  if (Array.isArray(value)) return `[${value.map((item) => write(item, depth + 1)).join(',')}]` as JsonText;
  if (!(value instanceof Map)) return toJson(value);
  return objectOf(Array.from(value, ([key, member]) => [String(key), write(member, depth + 1)] as const));
}

/** YAML also allows 0x1F, +1, 007, .5 and 5. */
function jsonNumber(source: string, value: number | bigint): string {
  if (isJson(source)) return source;
  if (typeof value === 'bigint') return String(value);
  return source
    .replace(/^\+/, '')
    .replace(/^(-?)0*(?=\.)/, (_, sign: string) => `${sign}0`)
    .replace(/^(-?)0+(?=\d)/, '$1')
    .replace(/\.(?!\d)/, '');
}

/** What pasting leaves in a line, of which the parser names only the consequences. */
function pastedCause(line: string): string | undefined {
  if (line.startsWith('```')) return 'a Markdown code fence (keep only what is inside it)';
  return /(^ *-?|:)(?! )\p{Zs}/u.test(line) ? 'a no-break space (use a plain space)' : undefined;
}

/** Each document of a YAML text as JSON, with every digit of its numbers. Empty ones are left out. */
export function readYaml(text: string): JsonText[] {
  const lineCounter = new LineCounter();
  const refuse = (offset: number, cause: string): never => {
    const { line, col } = lineCounter.linePos(offset);
    throw new InputError(`Invalid YAML at line ${line}, column ${col}: ${cause}`);
  };
  // A pretty error would quote the line, which may hold a secret.
  const options = { lineCounter, intAsBigInt: true, stringKeys: true, merge: true, prettyErrors: false };

  const source = text.replace(/\r+\n?/g, '\n');

  return parseAllDocuments(source, options)
    .map((document) => {
      const [fault] = [...document.errors, ...document.warnings];
      if (fault) {
        const line = source.split('\n')[lineCounter.linePos(fault.pos[0]).line - 1] ?? '';
        refuse(fault.pos[0], pastedCause(line) ?? fault.message);
      }
      visit(document, {
        Scalar(_key, node) {
          if (typeof node.value !== 'number' && typeof node.value !== 'bigint') return;
          const number = jsonNumber(node.source!, node.value);
          if (!isJson(number)) refuse(node.range![0], `${node.source} is not a number that JSON can hold`);
          node.value = new RawJson(number as JsonText);
        },
        Alias(_key, alias) {
          if (!alias.resolve(document)) refuse(alias.range![0], 'text that starts with * needs quotes');
        },
      });
      try {
        return write(document.toJS({ mapAsMap: true }), 0);
      } catch (error) {
        throw new InputError((error as Error).message);
      }
    })
    .filter((json) => json !== 'null');
}
