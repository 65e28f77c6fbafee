import type { Setting } from './table.ts';

export const intake = {} satisfies Record<string, Setting>;
