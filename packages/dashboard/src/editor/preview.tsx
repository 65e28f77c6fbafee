import type { JSX } from 'preact';
import type { FieldErrors } from '../api/request.ts';
import type { Preview } from '../api/types.ts';
import type { Resource } from '../api/use-resource.ts';
import { RequestMessage } from '../deliveries/attempts.tsx';
import { jsonFault } from '../json/text.ts';
import { TextField } from '../parts/fields.tsx';
import { Card } from '../parts/page.tsx';
import { Notice } from '../parts/states.tsx';
import { FaultList, Warnings } from './warnings.tsx';

interface PreviewProps {
  preview: Resource<Preview>;
  /** What was typed, but is not in the definition that was previewed. */
  unwritten: FieldErrors;
  event: string;
  onEventChange(event: string): void;
}

export function PreviewCard({ preview, unwritten, event, onEventChange }: PreviewProps): JSX.Element {
  const fault = jsonFault(event);
  return (
    <Card title="Preview" actions={<small>Nothing is sent</small>} padded>
      <TextField
        label="Sample event"
        mono
        rows={9}
        value={event}
        onChange={onEventChange}
        errors={fault ? [`It ${fault}`] : []}
      />
      {!fault && <Outcome preview={preview} faults={{ ...preview.error?.fields, ...unwritten }} />}
    </Card>
  );
}

function Outcome({
  preview: { data, error },
  faults,
}: {
  preview: Resource<Preview>;
  faults: FieldErrors;
}): JSX.Element {
  if (Object.keys(faults).length > 0) {
    return (
      <Notice tone="plain" title="Not ready yet">
        <FaultList faults={faults} />
      </Notice>
    );
  }
  if (error) return <Notice tone="bad" title={error.message} />;
  if (!data) return <Notice tone="plain" title="Give a URL and an event to see the request" />;
  return (
    <>
      <Warnings title="This may not do what you mean" warnings={data.warnings} />
      <Notice
        tone={data.fires ? 'good' : 'warn'}
        title={data.fires ? 'This event would be sent' : 'This event would not be sent'}
      >
        {data.reason}
      </Notice>
      {data.error && (
        <Notice tone="bad" title="No request can be made">
          {data.error}
        </Notice>
      )}
      {data.request && <RequestMessage request={data.request} open />}
    </>
  );
}
