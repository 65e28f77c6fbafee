import { randomBytes } from 'node:crypto';
import type { Settings } from '@hooklane/runtime';
import { LISTEN_PORT } from '../commands/listen.ts';
import { freePort, isFree } from '../postgres/index.ts';

function credentials({ adminKey, basicAuth }: Settings): string {
  if (adminKey) return ' -H "Authorization: Bearer $HOOKLANE_ADMIN_KEY"';
  return basicAuth.readWrite ? ' -u USERNAME:PASSWORD' : '';
}

/** The usual port goes with the usual API. Any other Hooklane must not send to that one's receiver. */
async function receiverPort(url: string): Promise<number> {
  const isUsual = new URL(url).port === '9292';
  return isUsual && (await isFree(LISTEN_PORT)) ? LISTEN_PORT : freePort();
}

/** What `hooklane dev` prints: where it is, and the commands that take a first event to a receiver. */
export async function welcome(url: string, settings: Settings): Promise<string> {
  const port = await receiverPort(url);
  const secret = `whsec_${randomBytes(24).toString('base64')}`;
  const post = (path: string, body: object) =>
    `curl ${url}${path} -H 'Content-Type: application/json'${credentials(settings)} \\\n    -d '${JSON.stringify(body)}'`;

  return `
Hooklane is ready at ${url}
The dashboard is at ${url}/ui

In a second terminal, in this folder, start a receiver:

  npx hooklane listen${port === LISTEN_PORT ? '' : ` --port ${port}`} --secret ${secret}

In a third, add a webhook for it and publish an event:

  ${post('/webhooks', { events: ['invoice.*'], request: { url: `http://127.0.0.1:${port}/` }, secret })}

  ${post('/events', { name: 'invoice.paid', payload: { amount: 120 } })}

Ctrl-C stops Hooklane.
`;
}
