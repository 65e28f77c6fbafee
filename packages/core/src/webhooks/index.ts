export * from './credentials.ts';
export * from './parse-webhook.ts';
export * from './schema.ts';
export * from './signing-secret.ts';
export * from './webhook.ts';
