export * from './body.ts';
export * from './expression.ts';
export * from './header.ts';
export * from './percent.ts';
export * from './placeholders.ts';
export * from './request.ts';
export { fill } from './template.ts';
export * from './url.ts';
