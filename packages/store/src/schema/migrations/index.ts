import deliveries from './001-deliveries.ts';
import statistics from './002-statistics.ts';
import access from './003-access.ts';
import pact from './004-pact.ts';

/** The SQL of each migration, in order. A released one is never edited: add another. */
export const MIGRATIONS: Record<string, string> = {
  '001-deliveries': deliveries,
  '002-statistics': statistics,
  '003-access': access,
  '004-pact': pact,
};
