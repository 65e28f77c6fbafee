export * from './api-keys.ts';
export * from './audit.ts';
export * from './portal-links.ts';
