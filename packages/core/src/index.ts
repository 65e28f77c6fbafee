export * from './network/index.ts';
export * from './batcher.ts';
export * from './errors.ts';
export * from './ids.ts';
export * from './input/index.ts';
export * from './json/index.ts';
export * from './limits.ts';
export * from './secrets/keyring.ts';
