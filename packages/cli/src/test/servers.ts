import { randomBytes } from 'node:crypto';
import * as kit from '@hooklane/testkit';
import { jest } from '@jest/globals';

// Each test starts several real processes, some of them one after another.
jest.setTimeout(180_000);

// What these helpers start is stopped when the test ends.
const cleanUp = kit.cleanUpList();
afterEach(cleanUp.run);

export const newKey = () => randomBytes(32).toString('base64');

export const newFolder = () => cleanUp.add(kit.scratchFolder(), (folder) => folder.remove()).path;

export const newReceiver = async (handler?: kit.ReceiverHandler) =>
  cleanUp.add(await kit.startReceiver(handler), (receiver) => receiver.close());

/** The settings of an empty database that is not the embedded one. */
export async function newDatabase() {
  const { url } = cleanUp.add(await kit.createDatabase(), (database) => database.drop());
  return { DATABASE_URL: url, HOOKLANE_ENCRYPTION_KEY: newKey(), ...kit.ALLOW_LOOPBACK };
}

export function launch(...parameters: Parameters<typeof kit.spawnHooklane>) {
  const hooklane = kit.spawnHooklane(...parameters);
  const hasGroup = parameters[2]?.detached;
  return cleanUp.add(hooklane, () => {
    if (hasGroup) kit.signalIfAlive(-hooklane.pid, 'SIGTERM');
    return hooklane.stop();
  });
}

export async function serve(...parameters: Parameters<typeof kit.spawnHooklane>) {
  const hooklane = launch(...parameters);
  return Object.assign(hooklane, { url: await hooklane.ready() });
}

/** The message of a command that must fail. Anything but one line on stderr and exit code 1 fails the test. */
export async function refusal(...parameters: Parameters<typeof kit.spawnHooklane>) {
  const hooklane = launch(...parameters);
  const code = await hooklane.exited;
  expect({ code, stderr: hooklane.stderr }).toEqual({ code: 1, stderr: expect.stringMatching(/^.+\n$/) });
  return hooklane.stderr.trim();
}

export const allEnded = (pids: number[]) => kit.waitFor(() => !pids.some(kit.isAlive));
