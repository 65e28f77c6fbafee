import { cloudcms } from './cloudcms.ts';
import { cloudevents } from './cloudevents.ts';
import type { Dialect } from './dialect.ts';
import { launchpad } from './launchpad.ts';
import { pact } from './pact.ts';
import { phabricator } from './phabricator.ts';
import { standard } from './standard.ts';
import { svix } from './svix.ts';

export const DIALECTS = { standard, pact, launchpad, phabricator, cloudcms, svix, cloudevents };

export type DialectName = keyof typeof DIALECTS;

export const DIALECT_NAMES = Object.keys(DIALECTS) as DialectName[];

export const DEFAULT_DIALECT: DialectName = 'standard';

export function dialectOf({ dialect }: { dialect: DialectName }): Dialect {
  return DIALECTS[dialect];
}

/** The dialect of a webhook that names none. `events` is undefined for one that is not limited to any. */
export function inferDialect(events: string[] | undefined): DialectName {
  return (events && DIALECT_NAMES.find((name) => DIALECTS[name].claims?.(events))) ?? DEFAULT_DIALECT;
}
