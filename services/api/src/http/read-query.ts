import { isUtf8 } from 'node:buffer';
import { conforms, Faults, UnreadableError } from '@hooklane/core';
import type { TObject, TSchema } from '@sinclair/typebox';
import { QueryError } from './errors.ts';

/** A parameter with no value counts as absent. A list may be repeated, or joined by commas. */
export function readQuery(schema: TObject, url: string): object {
  const at = url.indexOf('?');
  const text = at === -1 ? '' : url.slice(at + 1);
  // The parser would put a replacement character in their place.
  if (text.match(/(%[0-9a-f]{2})+/gi)?.some((run) => !isUtf8(Buffer.from(run.replaceAll('%', ''), 'hex')))) {
    throw new UnreadableError('The query is not valid: percent-encode it as UTF-8');
  }
  const params = new URLSearchParams(text);
  const faults = new Faults();
  const query: Record<string, unknown> = {};
  for (const name of new Set(params.keys())) {
    const values = params.getAll(name).filter(Boolean);
    const property = Object.hasOwn(schema.properties, name) ? schema.properties[name] : undefined;
    if (!property)
      faults.add(name, `is not a known parameter: use ${Object.keys(schema.properties).join(', ')}`);
    else if (values.length > 1 && property.type !== 'array') faults.add(name, 'can only be given once');
    else if (values.length > 0) query[name] = typed(property, values.join(','));
  }
  conforms(schema, query, faults);
  if (Object.keys(faults.errors).length > 0) throw new QueryError(faults.errors);
  return query;
}

function typed({ type }: TSchema, text: string): unknown {
  if (type === 'array') return [...new Set(text.split(','))];
  if (type === 'integer' && /^-?\d+$/.test(text)) return Number(text);
  if (type === 'boolean' && /^(true|false)$/.test(text)) return text === 'true';
  return text;
}
