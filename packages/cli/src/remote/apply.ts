import { createHash } from 'node:crypto';
import {
  type Client,
  jsonTextOf,
  NotFoundError,
  type Preview,
  ValidationError,
  type Webhook,
} from '@hooklane/client';
import {
  canonical,
  elements,
  jsonEquals,
  type JsonText,
  kindOf,
  MASK,
  members,
  objectOf,
  readJson,
  textOf,
  uuidFault,
  valueAt,
} from '@hooklane/core';
import type { Output } from './command.ts';
import { EXIT, InputError, located } from './failure.ts';
import { readInput } from './input.ts';
import { printJson, printRow, warn } from './output.ts';

interface Definition {
  /** Where it stands, for messages. */
  place: string;
  json: JsonText;
  uuid: string;
  warnings?: Preview['warnings'];
}

async function documentsOf(path: string, text: string): Promise<JsonText[]> {
  if (text.trim() === '') return [];
  const isYaml = /\.ya?ml$/i.test(path) || !(/\.json$/i.test(path) || /^\s*[{[]/.test(text));
  return isYaml ? (await import('./read-yaml.ts')).readYaml(text) : [readJson(text)];
}

function without(json: JsonText, names: string[]): JsonText {
  return objectOf([...members(json)].filter(([name]) => !names.includes(name)));
}

/**
 * A definition with no uuid gets one from what names it, so that applying it again finds the same webhook:
 * its description, or else its URL and what it subscribes to.
 */
function uuidOf(json: JsonText, tenant: string | null): string {
  const at = (field: string): JsonText | undefined => valueAt(json, field.split('.'));
  if (textOf(at('uuid'))) return textOf(at('uuid'));
  const naming = textOf(at('description'))
    ? ['description']
    : ['request.url', 'url', 'dialect', 'events', 'rules', 'firehose', 'gitRefPattern'];
  const identity = [
    textOf(at('target')) || tenant,
    ...['consumer', 'provider', ...naming].map((field) => canonical(at(field) ?? ('null' as JsonText))),
  ];
  return `w${createHash('sha256').update(JSON.stringify(identity)).digest('base64url').slice(0, 21)}`;
}

async function readDefinitions(client: Client, paths: string[]): Promise<Definition[]> {
  const found: Omit<Definition, 'uuid'>[] = [];
  for (const path of paths) {
    const list = await readInput(path, async (text) => {
      const documents = await documentsOf(path, text);
      if (documents.length === 0) throw new InputError('It holds no definition');
      return documents.flatMap((json) => (kindOf(json) === 'array' ? [...elements(json)] : [json]));
    });
    for (const [index, json] of list.entries()) {
      const place =
        (path === '-' ? 'standard input' : path) + (list.length > 1 ? `, definition ${index + 1}` : '');
      if (kindOf(json) !== 'object') throw new InputError(`${place}: A definition must be an object`);
      // `webhooks list --json` adds the status.
      found.push({ place, json: without(json, ['status']) });
    }
  }
  const { target } = await client.me();
  return found.map((definition) => ({ ...definition, uuid: uuidOf(definition.json, target) }));
}

/** A preview holds a definition to the same rules as a save, and changes nothing. */
async function check(
  client: Client,
  { place, json, uuid }: Definition,
  first: Definition,
): Promise<{ fault?: string; warnings?: Preview['warnings'] }> {
  if (first.place !== place) {
    return { fault: `It is the same webhook as ${first.place}: give each its own description or uuid` };
  }
  if (uuidFault(uuid)) return { fault: `uuid: ${uuidFault(uuid)}` };
  try {
    return await client.webhooks.preview({ webhook: json, uuid });
  } catch (error) {
    if (error instanceof ValidationError) return { fault: error.message };
    throw located(place, error);
  }
}

/** Secrets read back as a mask, so a definition that brings one may have changed it. */
function isUnchanged(before: Webhook, after: Webhook, json: JsonText): boolean {
  const view = (webhook: Webhook): JsonText =>
    without(jsonTextOf(webhook) as JsonText, ['updatedAt', 'warnings']);
  const masks = (text = ''): number => text.split(MASK).length;
  const bringsSecret =
    ['secret', 'signatureKey'].some((name) => ![MASK, ''].includes(textOf(valueAt(json, [name])))) ||
    masks(valueAt(view(after), ['request'])) > masks(valueAt(json, ['request']));
  return !bringsSecret && jsonEquals(view(before), view(after));
}

async function save(client: Client, { uuid, json }: Definition, dryRun?: boolean): Promise<string> {
  const before = await client.webhooks.get(uuid).catch((error: unknown) => {
    if (!(error instanceof NotFoundError)) throw error;
  });
  if (dryRun) return before ? 'would-replace' : 'would-create';
  const after = await client.webhooks.put(uuid, json);
  if (!before) return 'created';
  return isUnchanged(before, after, json) ? 'unchanged' : 'updated';
}

export async function apply(
  client: Client,
  paths: string[],
  options: Output & { dryRun?: boolean },
): Promise<number> {
  const definitions = await readDefinitions(client, paths.length > 0 ? [...new Set(paths)] : ['-']);
  const firsts = new Map(definitions.toReversed().map((definition) => [definition.uuid, definition]));
  let sound = true;
  for (const definition of definitions) {
    const { fault, warnings } = await check(client, definition, firsts.get(definition.uuid)!);
    if (fault) warn(`error: ${definition.place}: ${fault}`);
    for (const [field, messages] of Object.entries(warnings ?? {})) {
      for (const message of messages) warn(`warning: ${definition.place}: ${field} ${message}`);
    }
    definition.warnings = warnings;
    sound &&= !fault;
  }
  if (!sound) return EXIT.badInput;

  const results = [];
  for (const definition of definitions) {
    const { place, uuid, json, warnings } = definition;
    const result = await save(client, definition, options.dryRun).catch((error: unknown) => {
      throw located(place, error);
    });
    const description = textOf(valueAt(json, ['description']));
    results.push({ uuid, result, description, warnings });
    if (!options.json) printRow([result, uuid, description], [options.dryRun ? 13 : 9]);
  }
  if (options.json) printJson(results);
  return 0;
}
