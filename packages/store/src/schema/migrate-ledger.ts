import { ConfigurationError } from '@hooklane/core';

/** The table of the migrations that were applied. */
export const LEDGER = 'hooklane_migrations';

/**
 * A release also runs on the schemas of later ones, which is what a rolling upgrade and a rollback need. A migration
 * that older releases cannot live with says so in its name: `015-drop-x.needs-012` shuts out those without 012.
 */
export function pendingOf(known: string[], applied: string[]): string[] {
  const breaking = applied.find((name) => {
    const [, needed] = /\.needs-(\d+)$/.exec(name) ?? [];
    return needed && !known.some((own) => own.startsWith(`${needed}-`));
  });
  if (breaking) {
    throw new ConfigurationError(
      `The database's schema is newer than this release, which cannot run on the migration ${breaking}: upgrade Hooklane`,
    );
  }
  return known.filter((name) => !applied.includes(name));
}
