export { checkAddresses } from './address-guard.ts';
export * from './answer.ts';
export * from './check-tls.ts';
export * from './exchange.ts';
export * from './host-whitelist.ts';
export * from './networks.ts';
export * from './redirect.ts';
export * from './whitelists.ts';
