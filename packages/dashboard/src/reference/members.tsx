import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { objectIn, type OpenApi, resolved, type Schema, typeName } from './openapi.ts';

interface SchemaProps {
  schema: Schema;
  api: OpenApi;
  /** In an answer, what stands out is a member that may be absent. */
  answer?: boolean;
}

/** An object's members. Those that are objects themselves open on request. */
export function Members({ schema, ...rest }: SchemaProps): JSX.Element | null {
  const { properties, required = [] } = objectIn(schema, rest.api) ?? {};
  if (!properties) return null;
  return (
    <ul class="members">
      {Object.entries(properties).map(([name, member]) => (
        <Member name={name} required={required.includes(name)} schema={member} {...rest} />
      ))}
    </ul>
  );
}

function Member({
  name,
  required,
  schema,
  api,
  answer,
}: SchemaProps & { name: string; required: boolean }): JSX.Element {
  const [open, setOpen] = useState(false);
  const { description, items, minimum, maximum, ...rest } = resolved(schema, api);
  const values = rest.enum ?? items?.enum;
  const notes = [
    description,
    values && `One of: ${values.map(String).join(', ')}.`,
    minimum !== undefined && maximum !== undefined && `From ${minimum} to ${maximum}.`,
    rest.default !== undefined && `Default: ${JSON.stringify(rest.default)}.`,
  ].filter(Boolean);
  return (
    <li>
      <div class="row">
        <code>{name}</code>
        <small>{typeName(schema, api)}</small>
        {answer
          ? !required && <small>· may be absent</small>
          : required && <small class="warn">required</small>}
      </div>
      {notes.length > 0 && <p class="muted">{notes.join(' ')}</p>}
      {objectIn(schema, api) && (
        <details onToggle={(event) => setOpen(event.currentTarget.open)}>
          <summary>Members of {name}</summary>
          {open && <Members schema={schema} api={api} answer={answer} />}
        </details>
      )}
    </li>
  );
}
