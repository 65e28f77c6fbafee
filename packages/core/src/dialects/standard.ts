import type { StoredEvent } from '../events/event.ts';
import { newStandardSecret } from '../signing/standard-webhooks.ts';
import { type Dialect, sendsBody } from './dialect.ts';

/** Standard Webhooks. */
export const standard: Dialect = {
  newSecret: newStandardSecret,
  alwaysSigns: true,
  honoursGone: true,
  batch: { item: ({ uuid, event }) => `{"id":"${uuid}",${envelopeMembers(event)}}` },

  compose: ({ webhook, delivery: { uuid, event }, customBody }) => ({
    body: customBody ?? (sendsBody(webhook) ? `{${envelopeMembers(event)}}` : undefined),
    // Receivers tell a repeat by this id, so it is sent even under another signature scheme.
    headers: { 'webhook-id': uuid },
  }),
};

function envelopeMembers({ name, createdAt, payload }: StoredEvent): string {
  return `"type":${JSON.stringify(name)},"timestamp":"${createdAt.toISOString()}","data":${payload}`;
}
