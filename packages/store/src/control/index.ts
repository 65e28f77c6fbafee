export * from './find-near-webhooks.ts';
