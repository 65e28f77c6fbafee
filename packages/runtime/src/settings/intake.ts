import type { Setting } from './table.ts';
import * as value from './values.ts';

/** A URL may hold commas of its own, so only one that the next URL follows is a separator. */
const postgresUrls: value.ValueType<string[]> = {
  forms: value.listOf(value.postgresUrl).forms,
  parse(text) {
    const urls = text.split(/[\s,]*\s[\s,]*|,+(?=postgres(?:ql)?:\/\/|$)/).filter(Boolean);
    return urls.length > 0 ? [...new Set(urls.map(value.postgresUrl.parse))] : value.refuse();
  },
};

// prettier-ignore
export const intake = {
  outboxUrls: { name: 'HOOKLANE_OUTBOX_URL', type: postgresUrls, secret: true,
    meaning: 'The databases whose `hooklane_outbox` tables the workers read: a list.' },
  outboxPollMs: { name: 'HOOKLANE_OUTBOX_POLL_INTERVAL', type: value.duration('10ms', '10s'), default: '250ms',
    meaning: 'How often a worker looks into an outbox unasked. Behind a pooler, where no commit is announced, a row waits up to this long.' },
  otlpEndpoint: { name: 'OTEL_EXPORTER_OTLP_ENDPOINT', type: value.text, secret: true, unset: 'no traces',
    aliases: [{ name: 'OTEL_EXPORTER_OTLP_TRACES_ENDPOINT' }],
    meaning: 'Where to send traces, by OTLP over HTTP. The other standard `OTEL_*` variables apply too.' },
} satisfies Record<string, Setting>;
