import { availableParallelism } from 'node:os';

const kit = '<rootDir>/packages/testkit/src/jest';

export default {
  roots: ['packages', 'services'],
  testMatch: ['**/*.test.ts'],
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target: 'es2023' } }] },
  testTimeout: 60_000,
  // Many suites spend their time waiting for servers.
  maxWorkers: Math.min(availableParallelism() + 1, 8),
  // A worker with a large heap needs more than Jest's half second to exit, and would be taken for a leak.
  workerGracefulExitTimeout: 5000,
  testSequencer: `${kit}/slow-first.js`,
  globalSetup: `${kit}/global-setup.js`,
  globalTeardown: `${kit}/global-teardown.js`,
  reporters: ['default', `${kit}/summary-reporter.js`],
};
