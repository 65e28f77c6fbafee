import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '@hooklane/runtime';
import * as kit from '@hooklane/testkit';
import { parse, stringify } from 'yaml';

const read = (path) => readFileSync(join(packageRoot(), path), 'utf8');
const rules = parse(read('deploy/prometheus/alerts.yml')).groups.flatMap((group) => group.rules);
const queries = JSON.parse(read('deploy/grafana/dashboard.json')).panels.flatMap((panel) => panel.targets);

const cleanUp = kit.cleanUpList();
afterAll(cleanUp.run);
let scrape, afterOneWebhook, addWebhook;

beforeAll(async () => {
  const database = cleanUp.add(await kit.createDatabase(), ({ drop }) => drop());
  const receiver = cleanUp.add(await kit.startReceiver(), ({ close }) => close());
  const env = {
    ...kit.ALLOW_LOOPBACK,
    DATABASE_URL: database.url,
    HOOKLANE_ENCRYPTION_KEY: randomBytes(32).toString('base64'),
  };
  const serve = (role) => cleanUp.add(kit.spawnHooklane([role], env), ({ stop }) => stop()).ready();
  const urls = await Promise.all(['api', 'worker'].map(serve));
  scrape = () => Promise.all(urls.map(async (url) => (await fetch(`${url}/metrics`)).text()));

  addWebhook = async () => {
    await kit.deliverEvent({ url: urls[0] }, receiver);
    const { _links: links } = await (await fetch(`${urls[0]}/webhooks`)).json();
    for (const { href } of links['pb:webhooks']) await (await fetch(`${href}/status`)).text();
    const counted = `hooklane_attempts_total{result="success"} ${receiver.requests.length}`;
    await kit.waitFor(async () => (await scrape())[1].includes(counted));
  };
  await addWebhook();
  afterOneWebhook = await scrape();
}, 120_000);

const seriesOf = (pages) => pages.join('\n').match(/^hooklane_\w+(\{.*\})?/gm);

test('every metric and every selected label that the rules and the dashboard name exists', () => {
  const types = [...afterOneWebhook.join('\n').matchAll(/^# TYPE (\w+) (\w+)/gm)];
  const offered = types.map(([, name, type]) => (type === 'histogram' ? `${name}_bucket` : name));
  const expressions = [...rules, ...queries].map(({ expr }) => expr).join('\n');

  expect(offered).toEqual(expect.arrayContaining(expressions.match(/hooklane_\w+/g)));
  expect(seriesOf(afterOneWebhook)).toEqual(expect.arrayContaining(expressions.match(/\w+\{\w+="\w+"\}/g)));
});

test("the manual lists every alert, and every metric of Hooklane's own", () => {
  const metrics = afterOneWebhook.join('\n').match(/(?<=^# TYPE )hooklane_(?!process_|nodejs_)\w+/gm);
  const manual = read('docs/operations.md') + read('docs/outbox.md');
  const names = [...metrics, ...rules.map(({ alert }) => alert)];
  expect(names.filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});

test('no metric has a label for each webhook: more webhooks make no more series', async () => {
  const own = (pages) => seriesOf(pages).filter((series) => !series.startsWith('hooklane_nodejs_'));
  const before = own(await scrape());
  for (let count = 0; count < 3; count++) await addWebhook();
  expect(own(await scrape())).toEqual(before);
});

kit.describeWith('promtool', 'promtool', () => {
  function promtool(args, input) {
    const cwd = join(packageRoot(), 'deploy/prometheus');
    const { status, stdout, stderr } = spawnSync('promtool', args.split(' '), {
      cwd,
      input,
      encoding: 'utf8',
    });
    return status === 0 ? 'accepted' : stdout + stderr;
  }

  test.each([
    'check rules alerts.yml',
    'test rules alerts.test.yml',
    'check config --syntax-only prometheus.yml',
  ])('%s passes', (args) => expect(promtool(args)).toBe('accepted'));

  test("accepts both services' metrics", () => {
    expect(afterOneWebhook.map((page) => promtool('check metrics', page))).toEqual(['accepted', 'accepted']);
  });

  test("accepts the dashboard's queries", () => {
    const asRules = queries.map(({ expr }, index) => ({
      record: `query_${index}`,
      expr: expr.replaceAll('$__rate_interval', '5m'),
    }));
    const scratch = cleanUp.add(kit.scratchFolder(), ({ remove }) => remove());
    const path = join(scratch.path, 'queries.yml');
    writeFileSync(path, stringify({ groups: [{ name: 'dashboard', rules: asRules }] }));
    expect(promtool(`check rules ${path}`)).toBe('accepted');
  });
});
