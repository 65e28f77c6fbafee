import knex, { type Knex } from 'knex';
import type pg from 'pg';

/** SQL that runs so often that each connection should plan it once. */
export interface Prepared {
  name: string;
  text: string;
}

export type Statement = string | Prepared | Knex.QueryBuilder;

export function prepared(name: string, text: string): Prepared {
  return { name, text };
}

export function isPrepared(statement: Statement): statement is Prepared {
  return typeof statement !== 'string' && !('toSQL' in statement);
}

/** Builds the queries whose shape depends on their arguments. It has no connection: pass them to `query`. */
export const sql: Knex = knex({ client: 'pg' });

export function configOf(statement: Statement, values: unknown[], mayPrepare: boolean): pg.QueryArrayConfig {
  if (typeof statement === 'string') return { text: statement, values, rowMode: 'array' };
  if (!isPrepared(statement)) {
    const native = statement.toSQL().toNative();
    return { text: native.sql, values: [...native.bindings], rowMode: 'array' };
  }
  return { name: mayPrepare ? statement.name : undefined, text: statement.text, values, rowMode: 'array' };
}

type Result = pg.QueryArrayResult<unknown[]>;

/** Rows as the rest of the code writes objects: names in camel case, and undefined for NULL. Of several statements, the last's. */
export function rowsOf<Row>(result: Result | Result[]): Row[] {
  const { fields, rows } = Array.isArray(result) ? result.at(-1)! : result;
  const names = fields.map(({ name }) => name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase()));
  return rows.map((values) => {
    const row: Record<string, unknown> = {};
    names.forEach((name, index) => (row[name] = values[index] ?? undefined));
    return row as Row;
  });
}

/** SQL for a number of milliseconds as an interval. */
export function milliseconds(value: string): string {
  return `(${value})::float8 * interval '1 millisecond'`;
}

/** SQL for a time as milliseconds since the epoch. */
export function epochMs(time: string): string {
  return `date_part('epoch', ${time}) * 1000`;
}
