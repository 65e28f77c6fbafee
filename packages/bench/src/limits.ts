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

const RUNS = 5;
const LONGEST_REFUSAL_MS = 1000;
/** Linear work gives 10, and quadratic work 100. The rest is room for the garbage collector. */
const LARGEST_RATIO = 20;

async function medianMs(
  api: string,
  request: RawRequest,
  fits: (answer: RawAnswer) => boolean,
): Promise<number> {
  const times: number[] = [];
  for (let run = 0; run < RUNS; run++) {
    const startedAt = performance.now();
    const answer = await rawRequest(api, request);
    times.push(performance.now() - startedAt);
    if (!fits(answer))
      throw new Error(`${request.path} answered ${answer.status}: ${answer.text.slice(0, 200)}`);
  }
  return times.sort((a, b) => a - b)[Math.floor(RUNS / 2)] as number;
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
    `Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}, load ${loadavg()[0]}. Medians of ${RUNS}.`,
  );

  console.log(`\n${'Refused'.padEnd(50)}${'ms'.padStart(10)}`);
  for (const { name, request, status, says } of refusals(url)) {
    const ms = await medianMs(
      api,
      request(),
      (answer) => answer.status === status && answer.text.includes(says),
    );
    print(name, [ms], ms > LONGEST_REFUSAL_MS);
  }

  console.log(
    `\n${'Accepted'.padEnd(50)}${['tenth, ms', 'whole, ms', 'ratio'].map((title) => title.padStart(10)).join('')}`,
  );
  for (const { name, request } of acceptedShapes(url)) {
    const whole = await medianMs(api, request(1), ({ status }) => status < 300);
    const tenth = await medianMs(api, request(0.1), ({ status }) => status < 300);
    print(name, [tenth, whole, whole / tenth], whole / tenth > LARGEST_RATIO);
  }
} finally {
  await cleanUp.run();
}
