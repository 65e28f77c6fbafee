import { ROUTES } from '@hooklane/api';
import { rawRequest } from '@hooklane/testkit';
import { createResources, nameOf, type Route, withApplication } from '../test/resources.ts';
import { useCappedApi } from './test/capped-api.ts';
import { malformedRequests } from './test/malformed.ts';

const SEED = Number(process.env.MALFORMED_SEED ?? 1);
const [ROUNDS, REQUESTS_IN_A_ROUND, AT_ONCE] = [20, 500, 4];

const capped = useCappedApi({ HOOKLANE_TRUST_PROXY: '1' });

test('10,000 malformed requests over every route cause no 5xx and no crash', async () => {
  const malformed = malformedRequests(SEED);
  // A route with a body has the most ways to be wrong.
  const weighted = ROUTES.flatMap((route) => Array(route.body ? 4 : route.query ? 2 : 1).fill(route));
  const statuses = new Map<number, number>();
  const faults: string[] = [];

  for (let round = 0; round < ROUNDS; round++) {
    const resources = await withApplication(capped, await createResources(capped, `round${round}`));
    const routes = Array.from(
      { length: REQUESTS_IN_A_ROUND },
      (_, at) => weighted[(round * REQUESTS_IN_A_ROUND + at) % weighted.length],
    );
    // Deleting comes last, and a part before its whole, so that the others find something to work on.
    const lateness = ({ method, path }: Route) => (method === 'DELETE' ? 1 / path.length : 0);
    routes.sort((a, b) => lateness(a) - lateness(b));
    const pending = routes.map((route) => [route, malformed(route, resources)] as const).values();
    async function sendAll() {
      for (const [route, request] of pending) {
        const { status, text } = await rawRequest(capped.url, request).catch((error) => ({
          status: 599,
          text: `${error}`,
        }));
        statuses.set(status, (statuses.get(status) ?? 0) + 1);
        const unexplained =
          status >= 400 && request.method !== 'HEAD' && !/^\{"(errors?|type|code|detail)":/.test(text);
        if (status >= 500 || unexplained)
          faults.push(
            `${nameOf(route)}: ${status} ${text} for ${JSON.stringify({ ...request, body: `${request.body}` })}`,
          );
      }
    }
    await Promise.all(Array.from({ length: AT_ONCE }, sendAll));
  }

  expect({
    faults,
    logged: capped.server.logs().filter(({ level }) => level === 'error'),
    stderr: capped.server.stderr,
  }).toEqual({ faults: [], logged: [], stderr: '' });
  // They went deep: many were close enough to be taken, and many far enough to be refused.
  for (const status of [200, 201, 202, 400, 404, 422]) expect(statuses.get(status)).toBeGreaterThan(100);
  await capped.api.get('/readyz').expect(200);
  expect(capped.receiver.connections).toBe(0);
}, 600_000);
