export * from './built-in-types.ts';
export * from './cloud-event.ts';
export { charsetOf } from './cloud-event-data.ts';
export * from './cloud-event-origin.ts';
export * from './event.ts';
export * from './event-type.ts';
export * from './names.ts';
export * from './parse-event.ts';
export * from './traceparent.ts';
