export * from './credentials.ts';
export * from './parse-webhook.ts';
export { safeUrl } from '../secrets/safe-url.ts';
export * from './safe-request.ts';
export * from './schema.ts';
export * from './signing-secret.ts';
export * from './warnings/index.ts';
export * from './webhook.ts';
