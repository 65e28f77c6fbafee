import { randomUUID } from 'node:crypto';
import { PACT_EVENTS, PACT_VARIABLES } from '@hooklane/core';
import type { Stack } from '../../test/stack.ts';

export const HAL = 'application/hal+json;charset=utf-8';

export const e = encodeURIComponent;

export const pathOf = (href: string) => new URL(href).pathname;

export const interaction = (path: string, status = 200) => ({
  description: `a request for ${path}`,
  request: { method: 'GET', path },
  response: { status },
});

/** A consumer and a provider that no other test uses, and what their builds would do. */
export function newPair(stack: Stack, names: { consumer?: string; provider?: string } = {}) {
  const id = randomUUID().slice(0, 8);
  const { consumer = `Foo-${id}`, provider = `Bar-${id}` } = names;
  const path = `/pacts/provider/${e(provider)}/consumer/${e(consumer)}`;
  const scope = { consumer: { name: consumer }, provider: { name: provider } };

  const pact = (...paths: string[]) => ({
    ...scope,
    interactions: paths.map((each) => interaction(each)),
    metadata: { pactSpecification: { version: '2.0.0' } },
  });

  const contract = (content: object | string, more = {}) => ({
    ...{
      consumerName: consumer,
      providerName: provider,
      specification: 'pact',
      contentType: 'application/json',
    },
    content: Buffer.from(typeof content === 'string' ? content : JSON.stringify(content)).toString('base64'),
    ...more,
  });

  const release = (version: string, more = {}) => ({
    pacticipantName: consumer,
    pacticipantVersionNumber: version,
    contracts: [contract(pact('/a'))],
    ...more,
  });

  async function register() {
    for (const name of [consumer, provider]) await stack.api.post('/pacticipants').send({ name });
  }

  return {
    consumer,
    provider,
    path,
    scope,
    pact,
    contract,
    release,
    register,

    put: (version: string, content: object | string = pact('/a')) =>
      stack.api
        .put(`${path}/version/${e(version)}`)
        .type('json')
        .send(content),

    publish: (version: string, content: object | string = pact('/a'), more = {}) =>
      stack.api
        .post('/contracts/publish')
        .send(release(version, { contracts: [contract(content)], ...more }))
        .expect(200),

    onBranch: (branch: string, version: string) =>
      stack.api.put(`/pacticipants/${e(provider)}/branches/${e(branch)}/versions/${e(version)}`).expect(201),

    /** Follows the link of the consumer version's pact, as a verifier does. */
    async verify(consumerVersion: string, providerApplicationVersion: string, success = true, more = {}) {
      const { body } = await stack.api.get(`${path}/version/${e(consumerVersion)}`).expect(200);
      return stack.api
        .post(pathOf(body._links['pb:publish-verification-results'].href))
        .send({ success, providerApplicationVersion, ...more })
        .expect(201);
    },

    /** A webhook for the pair that sends every variable. `heard` gives what it sent since it was last asked. */
    async listen(definition = {}) {
      await register();
      const body = Object.fromEntries(PACT_VARIABLES.map((name) => [name, `\${pactbroker.${name}}`]));
      const webhook = await stack.addWebhook({
        ...scope,
        events: PACT_EVENTS,
        request: { body },
        ...definition,
      });
      let seen = 0;
      async function heard(): Promise<any[]> {
        await webhook.settled(0);
        const fresh = webhook.requests().slice(seen);
        seen += fresh.length;
        return fresh.map(({ text }) => JSON.parse(text));
      }
      return Object.assign(webhook, { heard, names: async () => (await heard()).map((it) => it.eventName) });
    },
  };
}
