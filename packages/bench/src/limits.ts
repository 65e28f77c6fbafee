// Times the API at its limits, with its heap capped at 256 MB. Exits with 1 if a figure misses its mark.
import { randomBytes } from 'node:crypto';
import { cpus, loadavg } from 'node:os';
import {
  acceptedShapes,
  cleanUpList,
  prepareLimitCases,
  type RawAnswer,
  type RawRequest,
  rawRequest,
  refusals,
  spawnHooklane,
  startPostgres,
  startReceiver,
} from '@hooklane/testkit';

const RUNS = 3;
const LONGEST_REFUSAL_MS = 1000;
/** Linear work gives 10, and quadratic work 100. The rest is room for the garbage collector. */
const LARGEST_RATIO = 20;

async function cpuMs(api: string): Promise<number> {
  const { text } = await rawRequest(api, { path: '/metrics' });
  return 1000 * Number(/^hooklane_process_cpu_seconds_total (.*)/m.exec(text)?.[1]);
}

/** The median wait for an answer, and the API's mean CPU time, which other work on the machine hardly changes. */
async function measure(
  api: string,
  request: RawRequest,
  fits: (answer: RawAnswer) => boolean,
): Promise<{ wait: number; cpu: number }> {
  const waits: number[] = [];
  const cpuBefore = await cpuMs(api);
  for (let run = 0; run < RUNS; run++) {
    const startedAt = performance.now();
    const answer = await rawRequest(api, request);
    waits.push(performance.now() - startedAt);
    if (!fits(answer))
      throw new Error(`${request.path} answered ${answer.status}: ${answer.text.slice(0, 200)}`);
  }
  return {
    wait: waits.sort((a, b) => a - b)[Math.floor(RUNS / 2)] as number,
    cpu: ((await cpuMs(api)) - cpuBefore) / RUNS,
  };
}

function heading(name: string, ...columns: string[]): void {
  console.log(`\n${name.padEnd(50)}${columns.map((title) => title.padStart(10)).join('')}`);
}

function print(name: string, figures: number[], missed: boolean): void {
  const cells = figures.map((figure) => figure.toFixed(1).padStart(10));
  console.log(name.padEnd(50) + cells.join('') + (missed ? '  MISSED' : ''));
  if (missed) process.exitCode = 1;
}

const cleanUp = cleanUpList();
try {
  const postgres = cleanUp.add(await startPostgres(), ({ stop }) => stop());
  const { url } = cleanUp.add(await startReceiver(), ({ close }) => close());
  const server = spawnHooklane(['api'], {
    DATABASE_URL: postgres.url,
    HOOKLANE_ENCRYPTION_KEY: randomBytes(32).toString('base64'),
    HOOKLANE_SCHEME_WHITELIST: 'http',
    NODE_OPTIONS: '--max-old-space-size=256',
  });
  const api = await cleanUp.add(server, ({ stop }) => stop()).ready();
  await prepareLimitCases(api, url);
  console.log(
    `Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}, load ${loadavg()[0]}. ${RUNS} runs of each.`,
  );

  heading('Refused, in ms', 'wait', 'CPU');
  for (const { name, request, status, says } of refusals(url)) {
    const { wait, cpu } = await measure(
      api,
      request(),
      (answer) => answer.status === status && answer.text.includes(says),
    );
    print(name, [wait, cpu], wait > LONGEST_REFUSAL_MS);
  }

  heading('Accepted, in ms of CPU', 'a tenth', 'all', 'ratio');
  for (const { name, request } of acceptedShapes(url)) {
    const { cpu: all } = await measure(api, request(1), ({ status }) => status < 300);
    const { cpu: tenth } = await measure(api, request(0.1), ({ status }) => status < 300);
    print(name, [tenth, all, all / tenth], all / tenth > LARGEST_RATIO);
  }
} finally {
  await cleanUp.run();
}
