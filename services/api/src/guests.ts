// The only file of the API that names a guest.
import { pact } from '@hooklane/pact';
import { svix } from '@hooklane/svix';
import type { Guest } from './guest.ts';

export const GUESTS: Guest[] = [pact, svix];
