import { BUILT_IN_EVENT_TYPES, type EventType } from '@hooklane/core';
import type { Queryable, Transaction } from '../database.ts';
import { bumpRouting } from './routing.ts';

export interface CatalogueEntry extends EventType {
  builtIn: boolean;
}

/** The catalogue by name, or only the entry called `name`. */
export async function listEventTypes(db: Queryable, name?: string): Promise<CatalogueEntry[]> {
  const catalogue = new Map<string, CatalogueEntry>(
    BUILT_IN_EVENT_TYPES.map((type) => [type.name, { ...type, builtIn: true }]),
  );
  const rows = await db.query<EventType & { removed: boolean }>(
    'SELECT name, description, example, schema, removed FROM event_types WHERE $1::text IS NULL OR name = $1',
    [name],
  );
  for (const { removed, ...type } of rows) {
    if (removed) catalogue.delete(type.name);
    else catalogue.set(type.name, { ...type, builtIn: false });
  }
  return [...catalogue.values()]
    .filter((type) => name === undefined || type.name === name)
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

export async function saveEventType(tx: Transaction, type: EventType, removed = false): Promise<void> {
  await tx.query(
    `INSERT INTO event_types VALUES ($1, $2, $3, $4, $5)
     ON CONFLICT (name) DO UPDATE SET description = $2, example = $3, schema = $4, removed = $5`,
    [type.name, type.description, type.example, type.schema, removed],
  );
  await bumpRouting(tx);
}

export async function deleteEventType(tx: Transaction, name: string): Promise<void> {
  if (BUILT_IN_EVENT_TYPES.some((type) => type.name === name)) return saveEventType(tx, { name }, true);
  await tx.query('DELETE FROM event_types WHERE name = $1', [name]);
  await bumpRouting(tx);
}
