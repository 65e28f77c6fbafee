import type { PactContent } from '../rules/content.ts';

export interface Contract {
  provider: string;
  content: PactContent;
  /** Whether it adds to the pact that the version already has, rather than replaces it. */
  merge: boolean;
}

/** The pacts of one consumer version. */
export interface Release {
  consumer: string;
  version: string;
  branch?: string;
  tags?: string[];
  buildUrl?: string;
  contracts: Contract[];
}
