import type { JSX } from 'preact';
import { API_ROOT } from '../api/address.ts';
import { useAccess } from '../api/caller.ts';
import { apiKey } from '../api/key.ts';
import type { Webhook } from '../api/types.ts';
import { Code } from '../parts/code.tsx';
import { Card } from '../parts/page.tsx';
import { Empty } from '../parts/states.tsx';
import { eventNamesOf, sampleName } from '../webhooks/sample-event.ts';
import { NewWebhookLink } from '../webhooks/webhooks-page.tsx';

const quoted = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

export function FirstSteps({ webhook }: { webhook?: Webhook }): JSX.Element {
  const { may } = useAccess();
  if (!may('publish')) {
    return (
      <Card>
        <Empty icon="send" title="Nothing has been sent yet" action={!webhook && <NewWebhookLink />}>
          Figures appear here as soon as an event matches one of your webhooks.
        </Empty>
      </Card>
    );
  }
  const event = {
    name: sampleName(webhook && eventNamesOf(webhook)[0]),
    target: webhook?.target,
    payload: { amount: 120 },
  };
  const command = [
    `curl ${API_ROOT}/events`,
    ...(apiKey.get() ? ['-H "Authorization: Bearer $HOOKLANE_API_KEY"'] : []),
    `-H 'Content-Type: application/json'`,
    `-d ${quoted(JSON.stringify(event))}`,
  ];
  return (
    <Card title="Send your first webhook" padded>
      <ol class="steps">
        <li class={webhook && 'done'}>
          <strong>Create a webhook</strong>
          <p>{webhook ? `Done: ${webhook.description}.` : 'Say which events it wants, and where they go.'}</p>
          {!webhook && <NewWebhookLink />}
        </li>
        <li>
          <strong>Publish an event</strong>
          <p>Your application does this. To try it from a terminal:</p>
          <Code text={command.join(' \\\n  ')} what="command" />
        </li>
        <li>
          <strong>Watch it arrive</strong>
          <p>This page fills in by itself.</p>
        </li>
      </ol>
    </Card>
  );
}
