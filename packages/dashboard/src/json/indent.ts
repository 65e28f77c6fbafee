import { createScanner } from 'jsonc-parser';

export interface Token {
  text: string;
  kind?: 'key' | 'string' | 'literal';
}

function wordsOf(json: string): string[] {
  const scanner = createScanner(json, true);
  const words: string[] = [];
  for (scanner.scan(); scanner.getTokenOffset() < json.length; scanner.scan()) {
    words.push(json.slice(scanner.getTokenOffset(), scanner.getPosition()));
  }
  return words;
}

const opens = (word?: string): boolean => word === '{' || word === '[';
const closes = (word?: string): boolean => word === '}' || word === ']';

/** Valid JSON, token for token as it was written, with only the space between them changed. */
export function indentedTokens(json: string): Token[] {
  const words = wordsOf(json);
  let depth = 0;
  const newLine = (step: number): string => `\n${'  '.repeat((depth += step))}`;
  return words.map((text, index) => {
    if (opens(text)) return { text: closes(words[index + 1]) ? text : text + newLine(1) };
    if (closes(text)) return { text: opens(words[index - 1]) ? text : newLine(-1) + text };
    if (text === ',') return { text: text + newLine(0) };
    if (text === ':') return { text: ': ' };
    if (!text.startsWith('"')) return { text, kind: 'literal' };
    return { text, kind: words[index + 1] === ':' ? 'key' : 'string' };
  });
}

export function indented(json = ''): string {
  return indentedTokens(json)
    .map(({ text }) => text)
    .join('');
}
