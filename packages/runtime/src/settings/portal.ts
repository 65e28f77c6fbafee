import type { Setting } from './table.ts';

export const portal = {} satisfies Record<string, Setting>;
