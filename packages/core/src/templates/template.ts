import { isJson, type JsonText, textOf, tokens } from '../json/index.ts';
import { type Expression, type Lookup, parseExpression } from './expression.ts';
import { asIs, type Escape, escapeJson, type Format, formatOfText, MARK, mark, plain } from './formats.ts';
import { checkRenderedSize, hasPlaceholder, PLACEHOLDER } from './placeholders.ts';

/** A variable, and how its value is written where it stands. */
export interface Slot {
  expression: Expression;
  write(value: JsonText | undefined): string;
}

/** The author's own text, which goes out as it was typed, and the slots in it. */
export type Template = (string | Slot)[];

/** Each level of formats can double a value's length. */
const DEEPEST_NESTING = 8;

const writeJson: Slot['write'] = (value) => value ?? 'null';

/** One pass, so a value is never expanded again. */
export function fill(template: Template, lookup: Lookup): string {
  let text = '';
  for (const part of template) {
    text += typeof part === 'string' ? part : part.write(lookup(part.expression));
    checkRenderedSize(text.length);
  }
  return text;
}

export function slotsOf(template: Template): Slot[] {
  return template.filter((part) => typeof part !== 'string');
}

/** Works out how to escape each variable of a text in `format`. `outermost` is applied last. */
export function compile(text: string, format: Format, outermost: Escape = asIs): Template {
  // Literal text and the sources of expressions, by turns.
  const pieces = text.split(PLACEHOLDER);
  const template: Template = pieces.map((piece, index) => (index % 2 === 0 ? piece : ''));

  function visit(marked: string, current: Format, outer: Escape, depth: number): void {
    for (const region of current(marked)) {
      const indexes = Array.from(region.text.matchAll(MARK), ([, index]) => Number(index)).filter(
        (index) => index % 2 === 1 && index < pieces.length,
      );
      if (indexes.length === 0) continue;
      const escape: Escape = (value) => {
        checkRenderedSize(value.length);
        return outer(region.escape(value));
      };
      // A variable in a JSON string may have been escaped with the rest of it.
      for (const index of region.json ? indexes : [])
        if (isJson(`"${pieces[index]}"`)) pieces[index] = textOf(`"${pieces[index]}"` as JsonText);

      const holds = region.holds ?? formatOfText(region.text);
      if (typeof holds === 'function' && depth < DEEPEST_NESTING) {
        visit(region.text, holds, escape, depth + 1);
        continue;
      }
      for (const index of indexes) {
        const expression = parseExpression(pieces[index] as string);
        const isWhole = depth === 0 && region.json === 'value' && region.text === mark(index);
        // What the `json` filter gives is JSON already.
        const asJson = holds === 'json values' && expression.filters.at(-1)?.name !== 'json';
        const write: Slot['write'] = (value) => escape(asJson ? writeJson(value) : textOf(value));
        template[index] = { expression, write: isWhole ? writeJson : write };
        if (isWhole) dropQuotesAround(template, index);
      }
    }
  }

  if (pieces.length > 1) {
    const marked = pieces.map((piece, index) =>
      index % 2 === 0 ? piece.replaceAll('\uF8F0', '?') : mark(index),
    );
    visit(marked.join(''), format, outermost, 0);
  }
  return template;
}

function dropQuotesAround(template: Template, index: number): void {
  template[index - 1] = (template[index - 1] as string).slice(0, -1);
  template[index + 1] = (template[index + 1] as string).slice(1);
}

/** For a template that is a JSON value. A string that is exactly one variable becomes that variable's value. */
export function compileJson(value: JsonText): Template {
  const template: Template = [];
  const all = [...tokens(value)];
  let literal = '';
  for (const [index, token] of all.entries()) {
    const text = token.includes('${') ? textOf(token as JsonText) : '';
    if (!hasPlaceholder(text)) {
      literal += token;
      continue;
    }
    const parts = compile(text, plain, escapeJson).map((part) =>
      typeof part === 'string' ? escapeJson(part) : part,
    );
    const [before, slot, after] = parts;
    if (parts.length === 3 && !before && !after && all[index + 1] !== ':') {
      template.push(literal, { ...(slot as Slot), write: writeJson });
      literal = '';
    } else {
      template.push(`${literal}"`, ...parts);
      literal = '"';
    }
  }
  return [...template, literal];
}
