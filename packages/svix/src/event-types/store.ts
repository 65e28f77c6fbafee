// Svix's event types are the catalogue's. Their schemas stay here: Svix only shows them, and the catalogue
// would enforce them.
import { elements, type JsonText, kindOf, members, objectOf, valueAt } from '@hooklane/core';
import {
  deleteEventType,
  listEventTypes,
  type Queryable,
  saveEventType,
  type Transaction,
} from '@hooklane/store';

interface TypeDetails {
  name: string;
  description: string;
  /** A JSON Schema for each version. */
  schemas?: JsonText;
  deprecated: boolean;
  archived: boolean;
}

export interface SvixType extends TypeDetails {
  createdAt: Date;
  updatedAt: Date;
}

/** The catalogue keeps no times. */
const UNKNOWN = new Date(0);

/** All but those that Hooklane ships, or only the one called `only`. */
export async function readTypes(db: Queryable, only?: string): Promise<SvixType[]> {
  const rows = await db.query<SvixType>(
    'SELECT * FROM svix_event_types WHERE $1::text IS NULL OR name = $1',
    [only],
  );
  const types = new Map(rows.map((row) => [row.name, { ...row, archived: true }]));
  for (const { name, description = '', schema, builtIn } of await listEventTypes(db, only)) {
    if (builtIn) continue;
    const schemas = schema && objectOf([['1', schema]]);
    const known = types.get(name) ?? {
      name,
      schemas,
      deprecated: false,
      createdAt: UNKNOWN,
      updatedAt: UNKNOWN,
    };
    types.set(name, { ...known, description, archived: false });
  }
  return [...types.values()];
}

/** Keeps others from changing or creating it until the transaction ends. */
export async function holdType(tx: Transaction, name: string): Promise<SvixType | undefined> {
  await tx.query(`SELECT pg_advisory_xact_lock(hashtext('svix_event_types'), hashtext($1))`, [name]);
  return (await readTypes(tx, name))[0];
}

/** Those of the latest version that has any. */
export function examplesIn(schemas: JsonText | undefined): JsonText[] {
  const versions = schemas ? [...members(schemas)] : [];
  versions.sort(([a], [b]) => b.localeCompare(a, 'en', { numeric: true }));
  const examples = versions.map(([, schema]) => {
    const [list, one] = [valueAt(schema, ['examples']), valueAt(schema, ['example'])];
    return list && kindOf(list) === 'array' ? [...elements(list)] : one ? [one] : [];
  });
  return examples.find(({ length }) => length > 0) ?? [];
}

export async function saveType(
  tx: Transaction,
  { name, description, schemas, deprecated, archived }: TypeDetails,
): Promise<SvixType> {
  const [listed] = await listEventTypes(tx, name);
  if (archived) await deleteEventType(tx, name);
  else
    await saveEventType(tx, {
      ...listed,
      name,
      description,
      example: examplesIn(schemas)[0] ?? listed?.example,
    });
  const [saved] = await tx.query<SvixType>(
    `INSERT INTO svix_event_types VALUES ($1, $2, $3, $4)
     ON CONFLICT (name) DO UPDATE SET description = $2, schemas = $3, deprecated = $4, updated_at = now() RETURNING *`,
    [name, description, schemas, deprecated],
  );
  return { ...(saved as SvixType), archived };
}

export async function expungeType(tx: Transaction, name: string): Promise<void> {
  await deleteEventType(tx, name);
  await tx.query('DELETE FROM svix_event_types WHERE name = $1', [name]);
}
