export * from './decode-text.ts';
export * from './faults.ts';
export * from './nulls.ts';
export * from './schema.ts';
