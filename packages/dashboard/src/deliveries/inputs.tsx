import type { JSX } from 'preact';
import { type FieldProps, SelectField, TextField } from '../parts/fields.tsx';
import { useWebhookNames } from '../webhooks/names.ts';

export function WebhookSelect({ none, ...field }: FieldProps & { none: string }): JSX.Element {
  const options = [...useWebhookNames()].sort(([, a], [, b]) => a.localeCompare(b));
  return <SelectField {...field} options={[['', none], ...options]} />;
}

/** Its value is in UTC, so that a link means the same to everyone. It is shown in the reader's time zone. */
export function TimeField({ value, onChange, ...field }: FieldProps): JSX.Element {
  const date = new Date(value);
  const local = new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toJSON() as string | null;
  return (
    <TextField
      {...field}
      type="datetime-local"
      value={local?.slice(0, 16) ?? ''}
      onChange={(typed) => onChange((new Date(typed).toJSON() as string | null) ?? '')}
    />
  );
}
