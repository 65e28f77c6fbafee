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

export function checkRenderedSize(bytes: number): void {
  if (bytes > LIMITS.renderedBodyBytes) {
    throw new TemplateError(
      `The rendered body is larger than the limit of ${formatBytes(LIMITS.renderedBodyBytes)}`,
    );
  }
}
