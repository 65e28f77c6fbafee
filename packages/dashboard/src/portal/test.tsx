import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { ApiError, asApiError, request } from '../api/request.ts';
import type { DeliveryDetail, Execution, Link, Webhook } from '../api/types.ts';
import { Exchange, outcomeOf } from '../deliveries/attempts.tsx';
import { objectOf } from '../json/text.ts';
import { Code } from '../parts/code.tsx';
import { type Closable, Dialog, DialogButton } from '../parts/dialog.tsx';
import { SelectField } from '../parts/fields.tsx';
import { duration } from '../parts/format.ts';
import { Notice } from '../parts/states.tsx';
import { covers, useEventTypes } from './event-types.tsx';
import { chosenEvents, inPlainWords, problemOf } from './words.ts';

export function TestButton({ endpoint }: { endpoint: Webhook }): JSX.Element {
  return (
    <DialogButton label="Send a test" icon="send" look="primary">
      {(close) => <TestDialog endpoint={endpoint} close={close} />}
    </DialogButton>
  );
}

function TestDialog({ endpoint, close }: { endpoint: Webhook } & Closable): JSX.Element {
  const { data: types = [], loading } = useEventTypes();
  const [picked, setPicked] = useState<string>();
  const [result, setResult] = useState<DeliveryDetail>();

  const patterns = chosenEvents(endpoint) ?? ['*'];
  const listed = types
    .map(({ name }) => name)
    .filter((name) => patterns.some((pattern) => covers(pattern, name)));
  const names = [...new Set([...listed, ...patterns.filter((pattern) => !pattern.includes('*'))])];
  const name = picked ?? names[0] ?? 'test';
  const payload = types.find((type) => type.name === name)?.example ?? '{"test":true}';

  async function send(): Promise<void> {
    setResult(undefined);
    const body = objectOf([['event', objectOf(Object.entries({ name: JSON.stringify(name), payload }))]]);
    const { data } = await request<Execution>('POST', `/webhooks/${endpoint.uuid}/execute`, { body }).catch(
      (error: unknown) => {
        if (asApiError(error).status !== 503) throw error;
        throw new ApiError(503, 'We cannot send a test right now. Try again in a moment.');
      },
    );
    const uuid = (data._links.delivery as Link).href.split('/').at(-1);
    setResult((await request<DeliveryDetail>('GET', `/triggered-webhooks/${uuid}`)).data);
  }

  return (
    <Dialog
      title="Send a test"
      wide
      stays
      close={close}
      confirm={{ label: result ? 'Send again' : 'Send', work: send, disabled: loading }}
    >
      <p class="muted">We send one signed request with example data, and do not retry it.</p>
      <SelectField
        label="Event type"
        options={names.map((offered) => [offered, offered])}
        value={name}
        onChange={(next) => (setPicked(next), setResult(undefined))}
      />
      {result ? <Result test={result} /> : <Code text={payload} what="example" />}
    </Dialog>
  );
}

function Result({ test }: { test: DeliveryDetail }): JSX.Element {
  const [attempt] = test.attempts;
  return (
    <>
      {attempt?.success ? (
        <Notice tone="good" title="Your server accepted the test" urgent>
          It answered {outcomeOf(attempt)} in {duration(attempt.durationMs)}.
        </Notice>
      ) : (
        <Notice tone="bad" title="The test failed" urgent>
          {problemOf(test)}.
        </Notice>
      )}
      {attempt && <Exchange attempt={inPlainWords(attempt)} />}
    </>
  );
}
