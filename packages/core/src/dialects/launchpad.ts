import { randomBytes } from 'node:crypto';
import { parentName } from '../events/names.ts';
import { type JsonText, tokens, unicodeEscape } from '../json/index.ts';
import { type Dialect, sendsBody } from './dialect.ts';
import { LAUNCHPAD_EVENT_TYPES } from './launchpad-event-types.ts';

export const launchpad: Dialect = {
  hmac: { algorithm: 'sha1', header: 'X-Hub-Signature', encoding: 'hex', prefix: 'sha1=' },
  newSecret: () => randomBytes(20).toString('hex'),
  eventTypes: LAUNCHPAD_EVENT_TYPES,

  compose: ({ webhook, delivery: { id, event }, customBody, version }) => ({
    body: customBody ?? (sendsBody(webhook) ? pythonStyle(event.payload) : undefined),
    headers: {
      'user-agent': `launchpad.net-Webhooks/hooklane-${version}`,
      'x-launchpad-event-type': parentName(event.name),
      'x-launchpad-delivery': id,
    },
  }),

  validate({ subscription: { events = [] } }, faults) {
    const named = new Set(events);
    for (const name of events) {
      if (parentName(name) !== name && named.has(parentName(name))) {
        faults.add('events', `cannot have both ${parentName(name)} and its sub-scope ${name}`);
      }
    }
  },
};

/** Printable ASCII with no backslash. */
const PLAIN = /^[ -[\]-~]*$/;

/** As Python's `json.dumps` writes it: a space after each comma and colon, and ASCII only. */
function pythonStyle(json: JsonText): string {
  let text = '';
  for (const token of tokens(json)) {
    if (token === ',' || token === ':') text += `${token} `;
    else if (PLAIN.test(token)) text += token;
    else text += JSON.stringify(JSON.parse(token)).replace(/[^ -~]/g, unicodeEscape);
  }
  return text;
}
