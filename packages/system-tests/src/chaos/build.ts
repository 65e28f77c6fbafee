import { appendFileSync, cpSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '@hooklane/runtime';
import { builtCommand, scratchFolder } from '@hooklane/testkit';
import type { CleanUp } from './fleet.ts';

export interface Build {
  command: string[];
  /** Gives it one more migration, for the processes that start from then on, and gives that one's name. */
  addMigration(): string;
}

/** As a release's migration may: it locks the busy tables, and changes what `*` means for prepared statements. */
const addColumns = (name: string): string =>
  ['lanes', 'events', 'deliveries']
    .map((table) => `ALTER TABLE ${table} ADD COLUMN "${name}" integer NOT NULL DEFAULT 0`)
    .join(';');

/** A copy of this checkout's build, in a scratch folder. */
export function copyBuild(cleanUp: CleanUp): Build {
  const { path } = cleanUp.add(scratchFolder(), ({ remove }) => remove());
  builtCommand();
  for (const name of ['dist', 'package.json']) {
    cpSync(join(packageRoot(), name), join(path, name), { recursive: true });
  }
  symlinkSync(join(packageRoot(), 'node_modules'), join(path, 'node_modules'));
  const chunks = readdirSync(join(path, 'dist/chunks')).map((name) => join(path, 'dist/chunks', name));
  const migrations = chunks.filter((file) => /^var MIGRATIONS = /m.test(readFileSync(file, 'utf8')));
  let added = 0;

  return {
    command: [process.execPath, join(path, 'dist/hooklane.js')],
    addMigration() {
      const name = `${900 + ++added}-made-up`;
      const line = `\nMIGRATIONS['${name}'] = ${JSON.stringify(addColumns(name))};\n`;
      for (const file of migrations) appendFileSync(file, line);
      return name;
    },
  };
}
