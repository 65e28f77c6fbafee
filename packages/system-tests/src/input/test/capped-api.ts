import { randomBytes } from 'node:crypto';
import { cleanUpList, createDatabase, type HooklaneProcess, spawnHooklane } from '@hooklane/testkit';
import { type Client, connectClient } from '../../test/client.ts';

/** A real API process with its heap capped at 256 MB. It has no worker, so nothing that it stores is ever sent. */
export function useCappedApi(env = {}): Client & { server: HooklaneProcess } {
  const capped = {} as Client & { server: HooklaneProcess };
  const cleanUp = cleanUpList();
  beforeAll(async () => {
    const database = cleanUp.add(await createDatabase(), ({ drop }) => drop());
    const server = spawnHooklane(['api'], {
      DATABASE_URL: database.url,
      HOOKLANE_ENCRYPTION_KEY: randomBytes(32).toString('base64'),
      HOOKLANE_SCHEME_WHITELIST: 'http',
      NODE_OPTIONS: '--max-old-space-size=256',
      ...env,
    });
    const client = await connectClient(await cleanUp.add(server, ({ stop }) => stop()).ready());
    cleanUp.add(client.receiver, ({ close }) => close());
    Object.assign(capped, client, { server });
  }, 180_000);
  afterAll(cleanUp.run);
  return capped;
}
