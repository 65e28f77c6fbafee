import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeWith, freePort, locate, scratchFolder, waitFor } from '@hooklane/testkit';
import { useStack } from '../test/stack.ts';
import { addHook, altered } from './test/hooks.ts';

const RULES = [
  ['launchpad', 'payload-hmac-sha1', 'x-hub-signature'],
  ['phabricator', 'payload-hmac-sha256', 'x-phabricator-webhook-signature'],
];
const event = {
  name: 'task.edited',
  payload: { object: { type: 'TASK', phid: 'PHID-TASK-a', by: 'Zoë 😀' } },
};

describeWith('webhook', "Debian's webhook server", () => {
  const stack = useStack();
  let server: ChildProcess;
  let folder;
  let base: string;

  beforeAll(async () => {
    const hooks = RULES.map(([id, type, name]) => ({
      id,
      'execute-command': locate('true'),
      // Left to itself, it answers 200 to a request with no signature.
      'trigger-rule-mismatch-http-response-code': 403,
      'trigger-rule': { match: { type, secret: 'sekrit', parameter: { source: 'header', name } } },
    }));
    folder = scratchFolder();
    const file = join(folder.path, 'hooks.json');
    writeFileSync(file, JSON.stringify(hooks));
    const port = await freePort();
    server = spawn(locate('webhook')!, ['-ip', '127.0.0.1', '-port', `${port}`, '-hooks', file], {
      stdio: 'ignore',
    });
    base = `http://127.0.0.1:${port}`;
    await waitFor(async () => (await fetch(base)).ok);
  });

  afterAll(async () => {
    if (server.kill()) await once(server, 'exit');
    folder.remove();
  });

  describe.each(RULES)('for %s', (dialect, _, header) => {
    const create = (secret: string, request = {}) =>
      addHook(stack, { dialect, firehose: true, secret, request, delivery: { retrySchedule: [] } });

    test.each([
      ['sekrit', 'success'],
      ['another', 'failure'],
    ])('a delivery signed with "%s" ends in %s', async (secret, status) => {
      const hook = await create(secret, { url: `${base}/hooks/${dialect}` });
      await hook.send(event);
      expect(await hook.settled(1)).toMatchObject([{ status, attemptsMade: 1 }]);
    });

    test('a real delivery is accepted as it is, and refused once altered or unsigned', async () => {
      const { headers, body } = await (await create('sekrit')).deliver(event);
      const forward = async (bytes: Buffer, signature: object = { [header]: headers[header] }) => {
        const sent = {
          method: 'POST',
          body: bytes,
          headers: { 'content-type': 'application/json', ...signature },
        };
        return (await fetch(`${base}/hooks/${dialect}`, sent)).ok;
      };
      expect([await forward(body), await forward(altered(body)), await forward(body, {})]).toEqual([
        true,
        false,
        false,
      ]);
    });
  });
});
