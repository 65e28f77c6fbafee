import type { JSX } from 'preact';
import type { Link, WebhookList } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { type FieldProps, SelectField, TextField } from '../parts/fields.tsx';

export function WebhookSelect({ none, ...field }: FieldProps & { none: string }): JSX.Element {
  const { data } = useResource<WebhookList>('/webhooks');
  const links = (data?._links['pb:webhooks'] ?? []) as Link[];
  const options = links.map(
    ({ href, name = '' }) => [href.split('/').at(-1) ?? '', name.slice(0, 80)] as const,
  );
  return (
    <SelectField {...field} options={[['', none], ...options.sort(([, a], [, b]) => a.localeCompare(b))]} />
  );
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
