export { checkAddresses } from './addressGuard.ts';
export * from './checkTls.ts';
export * from './exchange.ts';
export * from './hostWhitelist.ts';
export * from './networks.ts';
export * from './whitelists.ts';
