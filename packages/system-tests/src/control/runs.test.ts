import { describeWith } from '@hooklane/testkit';
import { useCommands } from '../cli/test/commands.ts';
import { publishAll, range, statusOf } from '../delivery/test/lanes.ts';
import { faultsOf, press, sees, useBrowser } from '../test/browser.ts';
import type { TestWebhook } from '../test/client.ts';
import { useStack } from '../test/stack.ts';
import { auditOf, post, runBecomes } from './test/runs.ts';

/** Too many to do within a request. The tests follow one backlog, with no worker until one is wanted. */
const MANY = 10_500;

const stack = useStack({ workers: 0 });
const { run: command, json } = useCommands(stack);
let webhook: TestWebhook;

beforeAll(async () => {
  webhook = await stack.addWebhook({ enabled: false });
  await publishAll(stack, webhook, range(MANY));
  await webhook.edit({ enabled: true });
  await post(stack, `${webhook.href}/pause`, 200);
});
afterEach(() => stack.stopWorkers());

const ended = (id: string) => runBecomes(stack, id, ({ finishedAt }) => finishedAt);

test('a large run is answered with its count, outlasts its worker, and does each delivery once', async () => {
  const { count, run } = await post(stack, `${webhook.href}/replay`, 202, { missing: true });
  expect({ count, ...run }).toMatchObject({
    count: MANY,
    action: 'missing',
    status: 'running',
    done: 0,
    total: MANY,
  });
  await stack.addWorker();
  await runBecomes(stack, run.id, ({ done }) => done > 0);
  await stack.stopWorkers();
  const { done } = (await stack.api.get(`/runs/${run.id}`)).body;
  expect(await statusOf(stack, webhook)).toMatchObject({ pending: done });

  await Promise.all([stack.addWorker(), stack.addWorker()]);
  expect(await ended(run.id)).toMatchObject({ status: 'done', done: MANY, total: MANY });
  expect(await statusOf(stack, webhook)).toMatchObject({ pending: MANY });
});

test('a cancel spares what is published after it, and the command waits for its end', async () => {
  const { run } = await json(['cancel', webhook.uuid, '--no-wait']);
  await webhook.publish('after');
  expect((await command(['runs', 'list', '--status', 'running'])).stdout).toMatch(
    /cancel +running +0 +10500/,
  );
  await stack.addWorker();
  expect(await command(['runs', 'wait', run.id])).toMatchObject({
    code: 0,
    stdout: 'Cancelled 10,500 deliveries.\n',
  });
  expect(await statusOf(stack, webhook)).toMatchObject({ pending: 1, counts: { failure: MANY } });
});

describeWith('chromium', 'in the dashboard', () => {
  const visit = useBrowser();

  test('a run shows its progress, and can be stopped', async () => {
    const page = await visit(`${stack.url}/ui${webhook.href}`);
    const { run } = await post(stack, `${webhook.href}/replay`, 202);
    await sees(page, '0 of 10,500 done');
    expect(await faultsOf(page)).toEqual({ light: [], dark: [], tooWide: [] });
    await press(page, 'Stop');
    await sees(page, 'A replay did not finish');
    expect(await command(['runs', 'wait', run.id])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('stopped by hand'),
    });
    expect(await auditOf(stack, webhook.uuid)).toContain(`deliveries.stopped run ${run.id}`);
  });
});

test('a run stops when its webhook is disabled, and says so', async () => {
  const { run } = await post(stack, `${webhook.href}/replay`, 202);
  await webhook.edit({ enabled: false });
  await stack.addWorker();
  expect(await ended(run.id)).toMatchObject({
    status: 'stopped',
    stopReason: 'The webhook was disabled',
    done: 0,
  });
  await webhook.edit({ enabled: true });
});

test('the command waits for a large replay', async () => {
  await post(stack, `${webhook.href}/pause`, 200);
  await stack.addWorker();
  expect(await json(['replay', webhook.uuid])).toMatchObject({ count: MANY + 1, run: { status: 'done' } });
  expect(await statusOf(stack, webhook)).toMatchObject({ pending: MANY + 1 });
});
