import type { NewEvent } from '../events/event.ts';
import { PACT_VARIABLES, pactVariable } from './pact-variables.ts';

interface Variables {
  names: string[];
  value(event: NewEvent, name: string): string;
}

/** The variables that dialects add to templates, by their prefix. An event's `variables` may set any of them. */
export const DIALECT_VARIABLES: Record<string, Variables> = {
  pactbroker: { names: PACT_VARIABLES, value: pactVariable },
};
