export * from './events.ts';
export * from './variables.ts';
