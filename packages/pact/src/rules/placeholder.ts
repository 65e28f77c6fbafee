// What a test sends while nothing has been published. The values are the Pact Broker's.
import type { Party } from '@hooklane/core';
import type { Pact, Verification } from './pact.ts';

export const PLACEHOLDER_PACT: Pact = {
  consumer: {
    name: 'placeholder-consumer',
    version: 'gggghhhhjjjjkkkkllll66667777888899990000',
    branch: 'main',
    tags: ['dev'],
    labels: ['placeholder-consumer-label'],
  },
  provider: { name: 'placeholder-provider', labels: ['placeholder-provider-label'] },
  sha: '5d445a4612743728dfd99ccd4210423c052bb9db',
};

export function placeholderProvider({ provider }: Pact): Party {
  return { ...provider, version: 'aaaabbbbccccddddeeeeffff1111222233334444', tags: ['master'] };
}

export function placeholderVerification(pact: Pact): Verification {
  return { sha: pact.sha, number: 1, success: true, provider: placeholderProvider(pact) };
}
