import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { verifySignature } from '@hooklane/core';
import { packageRoot } from '@hooklane/runtime';
import { useStack } from '../test/stack.ts';

const stack = useStack({ workers: 0 });
const PLAIN = { firehose: true, request: { url: 'http://127.0.0.1/' } };
const read = (page: string) => readFileSync(join(packageRoot(), 'docs', page), 'utf8');

test.each(['concepts.md', 'webhooks.md', 'delivery.md', 'dialects.md', 'migrating.md'])(
  'every definition in %s is accepted',
  async (page) => {
    const definitions = [...read(page).matchAll(/^```json\n(.*?)^```/gms)].map(([, text]) =>
      page === 'delivery.md' ? { ...PLAIN, delivery: JSON.parse(text!) } : JSON.parse(text!),
    );
    expect(definitions.length).toBeGreaterThan(0);
    // A preview checks all that saving does, and leaves nothing that could call the example's URL.
    for (const webhook of definitions)
      await stack.api.post('/webhooks/preview').send({ webhook }).expect(200);
  },
);

test('every request in dialects.md has the signature of the secret that it names', () => {
  const examples = read('dialects.md').matchAll(
    /the (?:secret|key) `(\S+)`[^\n]*\n\n```http\n(.*?)\n\n(.*?)\n```/gs,
  );
  const verdicts = [...examples].map(([, secret, head, body]) =>
    verifySignature({
      secret: secret!,
      headers: Object.fromEntries(head!.split('\n').map((line) => line.split(': '))),
      // Only the body that has line breaks ends in one.
      body: Buffer.from(body!.includes('\n') ? `${body}\n` : body!),
    }),
  );
  expect(verdicts).toEqual(
    ['standard', 'launchpad', 'phabricator', 'cloudcms'].map((scheme) => ({ scheme, valid: true })),
  );
});
