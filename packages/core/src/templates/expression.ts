// What stands between a placeholder's braces: a variable, and then filters.
import { DIALECT_VARIABLES } from '../dialects/variables.ts';
import type { StoredEvent } from '../events/event.ts';
import { selectInPayload } from '../events/payload.ts';
import { type JsonText, parsePath, QUOTED, toJson } from '../json/index.ts';
import { LIMITS } from '../limits.ts';
import { type Filter, parseFilter } from './filters.ts';
import { checkRenderedSize, TemplateError } from './placeholders.ts';

export interface Expression {
  source: string;
  read(event: StoredEvent): JsonText | undefined;
  filters: Filter[];
  /** Why a definition cannot be saved with it. */
  fault?: string;
  /** Why it probably does not do what its author meant. */
  warning?: string;
}

/** The value of an expression, or undefined if the event has none. */
export type Lookup = (expression: Expression) => JsonText | undefined;

const EVENT_FIELDS = new Map<string, (event: StoredEvent) => unknown>([
  ['id', ({ id }) => id],
  ['name', ({ name }) => name],
  ['target', ({ target }) => target ?? ''],
  ['timestamp', ({ createdAt }) => createdAt],
]);

const PAYLOAD = /^event\.payload([.[].*)?$/s;

/** Up to the next `|` that is not in a quoted key or argument. */
const STAGE = new RegExp(`(?:^|\\|)((?:(?<=[[:] {0,4})(?:${QUOTED})|[^|])*)`, 'g');

export function parseExpression(source: string): Expression {
  const [variable = '', ...stages] = Array.from(source.matchAll(STAGE), ([, stage = '']) => stage.trim());
  if (stages.length === 0) return { source, filters: [], ...parseVariable(source) };
  const filters = stages.map(parseFilter);
  const problem = filters.find((filter) => typeof filter === 'string');
  if (problem === undefined) return { source, filters: filters as Filter[], ...parseVariable(variable) };

  // A key may have a bar in it, so what is no filter is read as a key. Spaces show that a filter was meant.
  const asKey = { source, filters: [], ...parseVariable(source) };
  const message = `has ${shown(source)}, in which ${problem}`;
  return asKey.fault || /\s\||\|\s|\|\w+:/.test(source)
    ? { ...asKey, fault: message }
    : { ...asKey, warning: `${message}. So the | is read as part of a key` };
}

function parseVariable(name: string): Pick<Expression, 'read' | 'fault' | 'warning'> {
  const [inPayload, path = ''] = PAYLOAD.exec(name) ?? [];
  if (inPayload && (parsePath(path) || /^(\.[^.]+)*$/.test(path))) {
    const warning = pathWarning(path);
    return {
      read: (event) => readPayload(event, path),
      warning: warning && `has ${shown(name)}, which ${warning}`,
    };
  }
  const [, prefix = '', rest = ''] = /^(\w+)\.(.*)$/s.exec(name) ?? [];
  const own = DIALECT_VARIABLES[prefix];
  const field = own ? undefined : EVENT_FIELDS.get(rest);
  if (field) return { read: (event) => toJson(field(event)) };
  if (own?.names.includes(rest)) return { read: (event) => toJson(own.value(event, rest)) };
  const names = own?.names ?? [...EVENT_FIELDS.keys(), 'payload', 'payload.*'];
  return {
    read: () => undefined,
    fault: `has the unknown variable ${shown(name)}; the names are ${names.join(', ')}`,
  };
}

/** Why a path that is accepted will hardly find anything. */
export function pathWarning(path: string): string | undefined {
  if (!parsePath(path)) return 'is read as plain keys between dots: write a.b, a[0], a.*.b or a["b.c"]';
  const unquoted = path.replace(new RegExp(`\\[ *(?:${QUOTED}) *\\]`, 'g'), '[]');
  if (/\s(\.|$)|\.\s/.test(unquoted)) return 'has a key that starts or ends with a space';
  return /\.["']|\*\*|\?\./.test(unquoted)
    ? 'has quotes, ** or ? that are read as part of a key: write a.*.b or a["b.c"]'
    : undefined;
}

function readPayload(event: StoredEvent, path: string): JsonText | undefined {
  const found = selectInPayload(event, path);
  return Array.isArray(found) ? (`[${found.join()}]` as JsonText) : found;
}

function shown(source: string): string {
  return `\${${source.slice(0, 100)}}`;
}

/** Stops once the values handed out pass the body limit, before a template can multiply them further. */
export function lookupIn(event: StoredEvent): Lookup {
  const values = new Map<string, JsonText | undefined>();
  let total = 0;
  let work = 0;

  function spend(characters: number): void {
    if ((work += characters) <= LIMITS.templateSteps) return;
    throw new TemplateError(
      `The template's filters and * paths would read more than the limit of ${LIMITS.templateSteps.toLocaleString('en')} characters`,
    );
  }

  function evaluate(expression: Expression): JsonText | undefined {
    if (expression.source.includes('*')) spend(event.payload.length);
    return expression.filters.reduce((value, { apply }) => {
      spend(value?.length ?? 0);
      return apply(value);
    }, expression.read(event));
  }

  return (expression) => {
    if (!values.has(expression.source)) values.set(expression.source, evaluate(expression));
    const value = values.get(expression.source);
    checkRenderedSize((total += value?.length ?? 0));
    return value;
  };
}
