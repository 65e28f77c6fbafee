// A fixture is an installation as one release left it: its rows, its queued jobs, and what its API answered.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import type { Client } from '../../test/client.ts';
import type { Answer, Keys } from './answers.ts';
import type { QueuedJob } from './jobs.ts';

export type Row = Record<string, any>;

export interface Fixture {
  /** The names of those that its rows fit. */
  migrations: string[];
  writtenAt: string;
  /** What it ran with. Like all its secrets, the keys among them are made up. */
  settings: Record<string, string>;
  /** Where its webhooks sent to. That server is long gone. */
  receiverUrl: string;
  keys: Keys;
  /** What its users were told, and still rely on. */
  secrets: Record<'rotatedOut' | 'rotatedIn' | 'phabricator', string>;
  /** The sums of the last day's series in `/stats`. */
  activity: Record<string, number>;
  jobs: QueuedJob[];
  answers: Answer[];
  tables: Record<string, Row[]>;
}

const FOLDER = new URL('../fixtures/', import.meta.url);

export const RELEASES = readdirSync(FOLDER).map((name) => name.replace(/\.json$/, ''));

export function readFixture(release: string): Fixture {
  return JSON.parse(readFileSync(new URL(`${release}.json`, FOLDER), 'utf8')) as Fixture;
}

/** One job, answer or row to a line. */
export function writeFixture(release: string, { jobs, answers, tables, ...head }: Fixture): void {
  const lists = (named: Record<string, object[]>): string =>
    Object.entries(named)
      .map(([name, items]) => `\n"${name}":[${items.map((item) => `\n${JSON.stringify(item)}`).join()}]`)
      .join();
  writeFileSync(
    new URL(`${release}.json`, FOLDER),
    `${JSON.stringify(head).slice(0, -1)},${lists({ jobs, answers })},"tables":{${lists(tables)}}}\n`,
  );
}

export async function activityOf({ api }: Client): Promise<Fixture['activity']> {
  const { series } = (await api.get('/stats?period=24h').expect(200)).body as { series: Row[] };
  const sum = (name: string) => [name, series.reduce((total, step) => total + step[name], 0)];
  return Object.fromEntries(['created', 'success', 'failure', 'attempts'].map(sum));
}
