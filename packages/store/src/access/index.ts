export * from './api-keys.ts';
export * from './audit.ts';
