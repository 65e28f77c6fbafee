export * from './body.ts';
export * from './header.ts';
export * from './placeholders.ts';
export * from './url.ts';
