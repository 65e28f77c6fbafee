export * from './explain.ts';
export * from './fit.ts';
export * from './match.ts';
export * from './operators.ts';
export * from './route-keys.ts';
export * from './rules.ts';
export * from './triggers.ts';
