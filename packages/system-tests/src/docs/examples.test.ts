import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { packageRoot } from '@hooklane/runtime';
import { describeWith, runHooklane, waitFor } from '@hooklane/testkit';
import { type Stack, useStack } from '../test/stack.ts';
import { examplesOf, withLocalOrigins } from './test/markdown.ts';
import { createRunner, type Runner } from './test/runner.ts';

const DOCS = join(packageRoot(), 'docs');
const read = (page: string) => readFileSync(join(DOCS, page), 'utf8');

const stored = (stack: Stack, id: string) =>
  waitFor(async () => (await stack.api.get(`/events/${id}`).expect(200)).body);
const arrived = (stack: Stack, path: string) => waitFor(() => stack.receiver.requestsTo(path)[0]);

/** What a page says that its examples do, checked after they have run. */
const OUTCOMES: Record<string, (stack: Stack, runner: Runner, printed: string) => Promise<void>> = {
  async 'cli.md'(stack, _runner, printed) {
    expect(printed).toMatch(/^created +billing-invoices[^]*^unchanged +billing-invoices/m);
    expect(printed.match(/^Published \d+ events?,.*/gm)).toEqual([
      'Published 2 events, with 4 deliveries.',
      'Published 1 event, with 2 deliveries. Skipped 1 event published before.',
    ]);
    await waitFor(() =>
      stack.receiver.requestsTo('/audit').some(({ text }) => text.includes(':12345678901234567890}')),
    );
  },

  async 'sdk.md'(stack, { folder }) {
    expect(await stored(stack, 'invoice-44')).toMatchObject({ payload: { amount: 75 }, deliveries: 1 });
    const { headers, text } = await arrived(stack, '/hook');
    const { secret } = (await stack.api.get('/webhooks/billing-invoices/secret')).body;
    const script = `
      import { receive } from '${pathToFileURL(join(folder, 'receiver.mjs'))}';
      const { headers, text, secret } = ${JSON.stringify({ headers, text, secret })};
      for (const body of [text, text + ' ']) {
        console.log((await receive(new Request('${stack.receiver.url}', { method: 'POST', headers, body }), secret)).status);
      }`;
    const { stdout } = await runHooklane(
      [],
      {},
      { command: [process.execPath, '--input-type=module'], input: script },
    );
    expect(stdout).toBe('204\n401\n');
  },

  async 'publishing.md'(stack, _runner, printed) {
    expect(printed.match(/"id":"[\w-]+","duplicate":\w+/g)).toEqual([
      '"id":"invoice-42","duplicate":false',
      '"id":"invoice-42","duplicate":true',
      '"id":"import-7-0","duplicate":false',
      '"id":"import-7-1","duplicate":false',
      expect.stringMatching(/^"id":"ce-\w+","duplicate":false/),
    ]);
    expect(await stored(stack, 'invoice-45')).toMatchObject({ payload: { amount: 120 } });
  },

  async 'recipes.md'(stack) {
    const slack = await arrived(stack, '/services/TEAM/CHANNEL/TOKEN');
    expect(JSON.parse(slack.text)).toEqual({
      text: 'An invoice was paid',
      blocks: [
        { type: 'section', text: { type: 'plain_text', text: 'Ada "Countess" Lovelace paid 120 EUR' } },
      ],
    });

    const github = await arrived(stack, '/repos/acme/shop/statuses/4f2a9c1');
    expect(github.headers).toMatchObject({
      authorization: 'Bearer GITHUB_TOKEN',
      'user-agent': expect.any(String),
    });
    expect(github.text).toBe('{"state":"success","context":"ci/build","description":"Build 318"}');

    const jenkins = await arrived(stack, '/job/deploy/buildWithParameters');
    expect(jenkins.headers.authorization).toBe(`Basic ${btoa('hooklane:JENKINS_TOKEN')}`);
    expect(jenkins.text).toBe('COMMIT=4f2a9c1&EVENT_ID=push-77');
    expect(await stored(stack, 'push-76')).toMatchObject({ deliveries: 0 });
  },
};

// The tutorial starts its own server and receiver, in tutorial.test.ts.
for (const page of readdirSync(DOCS).filter((name) => name.endsWith('.md') && name !== 'tutorial.md')) {
  const examples = examplesOf(read(page));
  if (examples.length === 0) continue;
  const redis = examples.some(({ text }) => text.includes('REDIS_URL'));

  const suite = () => {
    // Should an origin ever escape the swap, the whitelist refuses its webhook.
    const stack = useStack({ redis, env: { HOOKLANE_HOST_WHITELIST: '127.0.0.1' } });
    let runner: Runner;
    let printed = '';
    beforeAll(() => void (runner = createRunner(stack)));
    afterAll(() => runner?.close());

    test.each(examples)(
      'the $kind example at line $line works',
      async (example) => {
        const output = await runner.run(example);
        printed += output;
        const promised = [...example.text.matchAll(/console\.log\(.*\); \/\/ (.*)/g)].map(([, line]) => line);
        expect(output.split('\n')).toEqual(expect.arrayContaining(promised));
      },
      120_000,
    );

    const outcome = OUTCOMES[page];
    if (outcome) test('the examples do what the page says', () => outcome(stack, runner, printed));
  };
  const needs = redis ? 'redis-server' : examples.some(({ text }) => /\bjq\b/.test(text)) ? 'jq' : 'curl';
  describeWith(needs, page, suite);
}

test.each(Object.keys(OUTCOMES))('no command and no code on %s is left out', (page) => {
  const run = examplesOf(read(page)).flatMap(({ text }) => text.split('\n'));
  const written = [...read(page).matchAll(/^```.+\n([^]*?)\n```$/gm)].flatMap(([, text]) =>
    text!.split('\n'),
  );
  expect(written.filter((line) => !run.includes(line))).toEqual([]);
});

test('of a block that also starts servers, only the remote commands run', () => {
  const block =
    "docker compose up\nhooklane dev &\nhooklane publish a \\\n  --payload '{\n}'\nexport HOOKLANE_URL=x\n";
  expect(examplesOf(`1. Step\n\n${`\`\`\`sh\n${block}\`\`\``.replace(/^/gm, '   ')}\n`)).toEqual([
    { kind: 'sh', line: 3, text: "hooklane publish a \\\n  --payload '{\n}'" },
  ]);
});

test('only the origin of a URL is swapped', () => {
  const text = 'http://127.0.0.1:9292/events "https://u:p@example.org:8443/a?b=c" http://localhost:9294.';
  expect(withLocalOrigins(text, { api: 'API', receiver: 'RECEIVER' })).toBe(
    'API/events "RECEIVER/a?b=c" RECEIVER.',
  );
});
