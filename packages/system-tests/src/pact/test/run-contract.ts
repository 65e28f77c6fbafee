// Replays the Pact Broker client's own contract with the real verifier: npm run conformance [-- CONTRACT]
import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { packageRoot } from '@hooklane/runtime';
import { cleanUpList, scratchFolder, startPostgres, startReceiver } from '@hooklane/testkit';
import { type Stack, startStack } from '../../test/stack.ts';
import { runPactTool } from './tools.ts';

const contract = resolve(
  process.argv[2] ?? join(packageRoot(), '../shared/conformance/pact-client-contract.json'),
);
if (!existsSync(contract)) {
  console.error(`There is no contract at ${contract}: give its path, as in npm run conformance -- FILE`);
  process.exit(1);
}

async function enterState({ api, receiver }: Stack, state: string) {
  for (const { href } of (await api.get('/webhooks')).body._links['pb:webhooks']) {
    await api.delete(new URL(href).pathname).expect(204);
  }
  for (const { href } of (await api.get('/pacticipants')).body._links['pb:pacticipants']) {
    await api.delete(new URL(href).pathname).expect(204);
  }
  const uuid = /^a webhook with the uuid (\S+) exists$/.exec(state)?.[1];
  if (uuid || state.includes('already exist')) {
    for (const name of ['Pricing Service', 'Condor'])
      await api.post('/pacticipants').send({ name }).expect(201);
  }
  if (uuid)
    await api
      .put(`/webhooks/${uuid}`)
      .send({ request: { url: receiver.url } })
      .expect(201);
}

const started = cleanUpList();
try {
  const postgres = started.add(await startPostgres(), (it) => it.stop());
  // The contract's webhooks point at a host that is not ours. With no worker, nothing can be sent there.
  const stack = started.add(await startStack({ workers: 0, env: { DATABASE_URL: postgres.url } }), (it) =>
    it.stop(),
  );
  const states = started.add(await startReceiver(), (it) => it.close());
  states.handler = ({ text }) =>
    enterState(stack, JSON.parse(text).state).catch((error) => (console.error(error), 500));
  const report = join(started.add(scratchFolder(), (it) => it.remove()).path, 'report.json');

  const { port } = new URL(stack.url);
  const { code, output } = await runPactTool('pact-verifier', [
    ...['--file', contract, '--hostname', '127.0.0.1', '--port', port],
    ...['--state-change-url', states.url, '--json', report, '--no-colour'],
  ]);
  console.log(output);
  const total = JSON.parse(readFileSync(contract, 'utf8')).interactions.length;
  const results = JSON.parse(readFileSync(report, 'utf8')).interactionResults;
  const passed = results.filter(({ result }: any) => result === 'OK').length;
  console.log(`${passed} passed, ${total - passed} failed`);
  process.exitCode = code === 0 && passed === total ? 0 : 1;
} finally {
  await started.run();
}
