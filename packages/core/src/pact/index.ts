export * from './content.ts';
export * from './derive-events.ts';
export * from './events.ts';
export * from './merge.ts';
export * from './pact.ts';
export * from './placeholder.ts';
export * from './urls.ts';
export * from './variables.ts';
