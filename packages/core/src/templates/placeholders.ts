import { DIALECT_VARIABLES } from '../dialects/variables.ts';
import { QUOTED } from '../json/index.ts';
import { formatBytes, LIMITS } from '../limits.ts';

/** A request that cannot be built from this event. Trying again would not help. */
export class TemplateError extends Error {
  override readonly name = 'TemplateError';
}

const PREFIXES = ['event', ...Object.keys(DIALECT_VARIABLES)].join('|');

/** Braces may stand only in a quoted key or argument. Any other quote is a character like the rest. */
const WITH_QUOTES = `[^{}"']*(?:(?<=[[:] {0,4})(?:${QUOTED})[^{}"']*){1,100}`;

/** Matches one placeholder, and captures what is between its braces. Any other `${...}` is plain text. */
export const PLACEHOLDER = new RegExp(`\\$\\{((?:${PREFIXES})\\.(?:${WITH_QUOTES}|[^{}]*))\\}`, 'g');

export function hasPlaceholder(template: string): boolean {
  return template.search(PLACEHOLDER) !== -1;
}

const SIZES = {
  body: ['body is larger', LIMITS.renderedBodyBytes],
  url: ['URL is longer', LIMITS.urlBytes],
  headers: ['headers are larger', LIMITS.headerBytes],
} as const;

type Part = keyof typeof SIZES;

class TooLargeError extends TemplateError {
  constructor(part: Part) {
    super(`The rendered ${SIZES[part][0]} than the limit of ${formatBytes(SIZES[part][1])}`);
  }
}

export function checkRenderedSize(bytes: number, part: Part = 'body'): void {
  if (bytes > SIZES[part][1]) throw new TooLargeError(part);
}

/** Any template stops at the size of a body. This blames the part that it belongs to. */
export function rendering<Result>(part: Part, render: () => Result): Result {
  try {
    return render();
  } catch (error) {
    throw error instanceof TooLargeError ? new TooLargeError(part) : error;
  }
}
