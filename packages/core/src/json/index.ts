export * from './compare.ts';
export * from './path.ts';
export * from './read.ts';
export * from './scan.ts';
export * from './write.ts';
