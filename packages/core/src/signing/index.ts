export * from './ed25519.ts';
export * from './hmac.ts';
export * from './sign.ts';
export * from './standard-webhooks.ts';
export * from './verify.ts';
