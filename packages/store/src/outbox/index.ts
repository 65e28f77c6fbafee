export { nameOutboxes } from './names.ts';
export { openOutbox } from './open-outbox.ts';
export * from './reports.ts';
export { OUTBOX_SQL } from './table.ts';
export type { OutboxRow, Settlement } from './take-page.ts';
