import type { Setting } from './table.ts';
import * as value from './values.ts';

// prettier-ignore
export const intake = {
  outboxUrls: { name: 'HOOKLANE_OUTBOX_URL', type: value.postgresUrls, secret: true,
    meaning: 'The databases whose `hooklane_outbox` tables the workers read: a list.' },
  outboxPollMs: { name: 'HOOKLANE_OUTBOX_POLL_INTERVAL', type: value.duration('10ms', '10s'), default: '250ms',
    meaning: 'How often a worker looks into an outbox unasked. Behind a pooler, where no commit is announced, a row waits up to this long.' },
  otlpEndpoint: { name: 'OTEL_EXPORTER_OTLP_ENDPOINT', type: value.text, secret: true, unset: 'no traces',
    aliases: [{ name: 'OTEL_EXPORTER_OTLP_TRACES_ENDPOINT' }],
    meaning: 'Where to send traces, by OTLP over HTTP. The other standard `OTEL_*` variables apply too.' },
} satisfies Record<string, Setting>;
