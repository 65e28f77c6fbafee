import { randomUUID } from 'node:crypto';
import type { Stack } from '../../test/stack.ts';

/** A webhook with a target of its own, so that a firehose hears only its own test. */
export async function addHook(stack: Stack, definition: object) {
  const target = randomUUID();
  /** What the receiver does with its next requests. After them it answers 200. */
  const answers: (number | 'hang')[] = [];
  const webhook = await stack.addWebhook({ target, ...definition }, (_request, response) => {
    const answer = answers.shift() ?? 200;
    if (answer !== 'hang') response.writeHead(answer).end();
  });
  const send = (event: object) => webhook.publish({}, event);
  return {
    ...webhook,
    target,
    answers,
    send,
    fires: async (event: object) => (await send(event)).deliveries > 0,
    /** Publishes an event and gives the next request. */
    async deliver(event: object): Promise<any> {
      const count = webhook.requests().length;
      await send(event);
      return (await webhook.received(count + 1))[count];
    },
  };
}

/** The same content in other bytes, which only a signature can tell apart. */
export const altered = (body: Buffer): Buffer => Buffer.concat([body, Buffer.from(' ')]);
