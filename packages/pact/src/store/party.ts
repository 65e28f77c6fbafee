import type { PartyScope } from '@hooklane/core';
import type { Knex } from 'knex';

export const labelsOf = (pacticipant: string): string =>
  `ARRAY(SELECT name FROM pacticipant_labels WHERE pacticipant_id = ${pacticipant}.id ORDER BY name)`;

/** SQL for a version's tags, oldest first, or its branches, newest first. */
export const marksOf = (version: string, kind: 'tag' | 'branch'): string =>
  `ARRAY(SELECT name FROM version_marks WHERE version_id = ${version}.id AND kind = '${kind}'
         ORDER BY position ${kind === 'tag' ? 'ASC' : 'DESC'})`;

/** SQL for a `Party`, from the aliases of a pacticipant and perhaps of its version. */
export function partyOf(pacticipant: string, version?: string, branch = 'NULL'): string {
  const members = [`'name', ${pacticipant}.name`, `'labels', ${labelsOf(pacticipant)}`];
  if (version) {
    members.push(
      `'version', ${version}.number`,
      `'branch', coalesce(${branch}, (${marksOf(version, 'branch')})[1])`,
      `'tags', ${marksOf(version, 'tag')}`,
    );
  }
  return `json_strip_nulls(json_build_object(${members.join(', ')}))`;
}

export interface Scopes {
  consumer?: PartyScope;
  provider?: PartyScope;
}

/** Keeps the rows of `table` whose consumer and provider fit the scopes. */
export function withinScopes(query: Knex.QueryBuilder, table: string, scopes: Scopes): Knex.QueryBuilder {
  for (const role of ['consumer', 'provider'] as const) {
    const { name, label } = scopes[role] ?? {};
    const id = `${table}.${role}_id`;
    if (name !== undefined) query.whereRaw(`${id} = (SELECT id FROM pacticipants WHERE name = ?)`, [name]);
    else if (label !== undefined) {
      query.whereRaw(`${id} IN (SELECT pacticipant_id FROM pacticipant_labels WHERE name = ?)`, [label]);
    }
  }
  return query;
}
