import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { ApiError, request } from '../api/request.ts';
import type { DeliveryDetail, Execution, Link } from '../api/types.ts';
import { Exchange, outcomeOf } from '../deliveries/attempts.tsx';
import { jsonFault, objectOf } from '../json/text.ts';
import { type Closable, Dialog, DialogButton } from '../parts/dialog.tsx';
import { TextField } from '../parts/fields.tsx';
import { duration } from '../parts/format.ts';
import { Notice } from '../parts/states.tsx';
import { sampleEvent } from './sample-event.ts';
import { useCatalogue } from './use-catalogue.ts';

interface TestProps {
  uuid: string;
  definition: string;
}

export function TestButton(props: TestProps): JSX.Element {
  return <DialogButton label="Test">{(close) => <TestDialog {...props} close={close} />}</DialogButton>;
}

function TestDialog({ uuid, definition, close }: TestProps & Closable): JSX.Element {
  const catalogue = useCatalogue();
  const [edited, setEdited] = useState<string>();
  const [result, setResult] = useState<DeliveryDetail>();
  const event = edited ?? sampleEvent(definition, catalogue);

  async function send(): Promise<void> {
    setResult(undefined);
    const fault = jsonFault(event);
    if (fault) throw new ApiError(400, `The event ${fault}`);
    const { data } = await request<Execution>('POST', `/webhooks/${uuid}/execute`, {
      body: objectOf([['event', event]]),
    });
    const delivery = (data._links.delivery as Link).href.split('/').at(-1);
    setResult((await request<DeliveryDetail>('GET', `/triggered-webhooks/${delivery}`)).data);
  }

  const attempt = result?.attempts[0];
  return (
    <Dialog
      title="Test this webhook"
      wide
      stays
      close={close}
      confirm={{ label: 'Send the test', work: send }}
    >
      <TextField
        label="Event"
        hint="One real request goes to the receiver, ahead of any backlog or pause. It is not retried."
        mono
        rows={result ? 4 : 10}
        value={event}
        onChange={setEdited}
      />
      {result && (
        <Notice
          tone={result.status === 'success' ? 'good' : 'bad'}
          title={result.status === 'success' ? 'The test was delivered' : 'The test failed'}
          urgent
        >
          {attempt ? `${outcomeOf(attempt)}, after ${duration(attempt.durationMs)}` : result.errorMessage}
        </Notice>
      )}
      {attempt && <Exchange attempt={attempt} />}
    </Dialog>
  );
}
