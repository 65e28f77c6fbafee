import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { loadSettings, type Logger, startTracing } from '@hooklane/runtime';
import {
  ALLOW_LOOPBACK,
  builtCommand,
  cleanUpList,
  scratchFolder,
  spawnHooklane,
  startReceiver,
  waitFor,
} from '@hooklane/testkit';
import { useStack } from '../test/stack.ts';

const stack = useStack({ workers: 0 });
const cleanUp = cleanUpList();
afterEach(cleanUp.run);

/** The built worker, which ends by printing the OpenTelemetry packages that it has loaded. */
async function runWorker(dotEnv: string) {
  const { path } = cleanUp.add(scratchFolder(), ({ remove }) => remove());
  writeFileSync(join(path, '.env'), dotEnv);
  writeFileSync(
    join(path, 'loaded.cjs'),
    `process.on('exit', () => console.error(...new Set(Object.keys(require.cache).join().match(/@opentelemetry.[\\w-]+/g))))`,
  );
  const [node, script] = builtCommand() as [string, string];
  const command = [node, '--require', join(path, 'loaded.cjs'), script];
  const worker = cleanUp.add(
    spawnHooklane(['worker'], { ...stack.env, ...ALLOW_LOOPBACK }, { cwd: path, command }),
    ({ stop }) => stop(),
  );
  const webhook = await stack.addWebhook();
  await webhook.publish();
  await webhook.settled();
  await worker.stop();
  return { loaded: worker.stderr.trim().split(' '), traceparent: webhook.requests()[0]!.headers.traceparent };
}

test('while traces are off, the built command loads no part of the SDK', async () => {
  // prom-client loads the API's package for itself.
  expect(await runWorker('')).toEqual({ loaded: ['@opentelemetry/api'], traceparent: undefined });
});

test('the standard variables work from a .env file, in protobuf by default, and a stop sends the last spans', async () => {
  const collector = cleanUp.add(await startReceiver(), ({ close }) => close());
  const { loaded, traceparent } = await runWorker(`
    OTEL_EXPORTER_OTLP_TRACES_ENDPOINT=${collector.url}/own/path
    OTEL_EXPORTER_OTLP_HEADERS=x-team=web%20hooks
    OTEL_EXPORTER_OTLP_COMPRESSION=gzip
    OTEL_SERVICE_NAME=sender
    OTEL_RESOURCE_ATTRIBUTES=deployment.environment.name=staging
    OTEL_BSP_SCHEDULE_DELAY=600000`);
  expect(loaded).toContain('@opentelemetry/sdk-trace-base');
  const { headers, body } = await waitFor(() => collector.requestsTo('/own/path')[0]);
  expect(headers).toMatchObject({ 'content-type': 'application/x-protobuf', 'x-team': 'web hooks' });
  for (const part of ['sender', 'staging', Buffer.from(String(traceparent).slice(3, 35), 'hex')]) {
    expect(gunzipSync(body).includes(part)).toBe(true);
  }
});

async function tracerFor(env: Record<string, string>) {
  const collector = cleanUp.add(await startReceiver(() => 400), ({ close }) => close());
  const logged: string[] = [];
  const log = (message: string) => void logged.push(message);
  const settings = loadSettings({
    OTEL_EXPORTER_OTLP_ENDPOINT: collector.url,
    OTEL_BSP_SCHEDULE_DELAY: '1',
    ...env,
  });
  const logger = { warn: log, error: log } as Logger;
  const tracer = await startTracing(settings, logger, 'api', (close) =>
    cleanUp.add(close, async () => void (await close())),
  );
  return { tracer, logged, collector };
}

test.each<[Record<string, string>, string?]>([
  [{ OTEL_SDK_DISABLED: 'TRUE' }],
  [{ OTEL_TRACES_EXPORTER: 'none' }],
  [{ OTEL_TRACES_EXPORTER: 'zipkin' }, 'must be otlp'],
  [{ OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc' }, 'must be http/protobuf or http/json'],
  [{ OTEL_EXPORTER_OTLP_ENDPOINT: 'collector:4318' }, 'must be a URL'],
])('%j turns traces off, and stops nothing', async (env, warning = undefined) => {
  const { tracer, logged } = await tracerFor(env);
  expect({ tracer, logged }).toEqual({ logged: warning ? [expect.stringContaining(warning)] : [] });
});

test('the sampler decides on new traces', async () => {
  const { tracer } = await tracerFor({
    OTEL_TRACES_SAMPLER: 'parentbased_traceidratio',
    OTEL_TRACES_SAMPLER_ARG: '0',
  });
  expect(tracer!.start('new', { kind: 'server' }).traceparent).toMatch(/-00$/);
});

test('a collector that refuses spans is logged once', async () => {
  const { tracer, logged, collector } = await tracerFor({});
  for (const count of [1, 2, 3]) {
    tracer!.start('refused', { kind: 'server' }).end();
    await waitFor(() => collector.requests.length === count);
  }
  expect(logged).toEqual(['Sending traces failed']);
});
