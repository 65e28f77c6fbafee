// JSON is read and changed as text, because JSON.parse rounds large numbers and moves integer-like keys first.
import { type Node, parseTree } from 'jsonc-parser';

const sourceOf = (json: string, { offset, length }: Node): string => json.slice(offset, offset + length);

function childrenOf(json: string | undefined, type: Node['type']): Node[] {
  const root = parseTree(json ?? '');
  return (root?.type === type && root.children) || [];
}

/** The text of each member of an object, in order. Any other value has none. */
export function membersOf(json = ''): Map<string, string> {
  return new Map(
    childrenOf(json, 'object').flatMap(({ children: [key, value] = [] }) =>
      key && value ? [[key.value as string, sourceOf(json, value)] as const] : [],
    ),
  );
}

export function elementsOf(json = ''): string[] {
  return childrenOf(json, 'array').map((node) => sourceOf(json, node));
}

/** Members without a value are left out. */
export function objectOf(members: Iterable<readonly [string, string | undefined]>): string {
  const given = [...members].filter(([, value]) => value !== undefined);
  return `{${given.map(([key, value]) => `${JSON.stringify(key)}:${value}`).join(',')}}`;
}

export function arrayOf(elements: string[]): string {
  return `[${elements.join(',')}]`;
}

/** The text at a dotted path of keys. */
export function valueAt(json: string | undefined, path: string): string | undefined {
  return path.split('.').reduce((parent, key) => membersOf(parent).get(key), json);
}

/** Sets or removes one member, and leaves the text of all others alone. An object that this empties goes too. */
export function withValue(json: string | undefined, path: string, value: string | undefined): string {
  const [key = '', ...rest] = path.split('.');
  const members = new Map<string, string | undefined>(membersOf(json));
  const next = rest.length > 0 ? withValue(members.get(key), rest.join('.'), value) : value;
  return objectOf(members.set(key, rest.length > 0 && next === '{}' ? undefined : next));
}

/** A string's characters, nothing for null, and the JSON of anything else. */
export function textOf(json: string | undefined): string {
  if (json === undefined || json === 'null') return '';
  return json.startsWith('"') ? (JSON.parse(json) as string) : json;
}

/** Why a text is not JSON, if it is not. */
export function jsonFault(text: string): string | undefined {
  try {
    JSON.parse(text);
    return undefined;
  } catch (error) {
    return `is not valid JSON: ${(error as Error).message}`;
  }
}

export function isJson(text: string): boolean {
  return jsonFault(text) === undefined;
}
