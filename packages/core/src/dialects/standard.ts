import { newStandardSecret } from '../signing/standard-webhooks.ts';
import { type Dialect, sendsBody } from './dialect.ts';

/** Standard Webhooks. */
export const standard: Dialect = {
  newSecret: newStandardSecret,
  alwaysSigns: true,
  honoursGone: true,

  compose({ webhook, delivery: { uuid, event }, customBody }) {
    const envelope = (): string =>
      `{"type":${JSON.stringify(event.name)},"timestamp":"${event.createdAt.toISOString()}","data":${event.payload}}`;
    return {
      body: customBody ?? (sendsBody(webhook) ? envelope() : undefined),
      // Receivers tell a repeat by this id, so it is sent even under another signature scheme.
      headers: { 'webhook-id': uuid },
    };
  },
};
