import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Code } from '../parts/code.tsx';
import { Disclosure } from '../parts/disclosure.tsx';
import { Card, Page } from '../parts/page.tsx';
import { Empty, Loaded } from '../parts/states.tsx';
import { type EventType, fitting, TypeSearch, useEventTypes } from './event-types.tsx';

export function CataloguePage(): JSX.Element {
  const catalogue = useEventTypes();
  const [search, setSearch] = useState('');
  const shown = fitting(catalogue.data ?? [], search);
  return (
    <Page title="Event types" lead="What we can tell your endpoints about, and what each event holds.">
      <TypeSearch among={catalogue.data ?? []} value={search} onChange={setSearch} />
      <Card>
        <Loaded resource={catalogue}>
          {() => {
            if (shown.length > 0) return shown.map((type) => <Entry key={type.name} type={type} />);
            if (search) return <Empty icon="search" title="No event type fits this search" />;
            return (
              <Empty icon="tag" title="No event types are listed yet">
                An endpoint can still get all events, or those whose names you give.
              </Empty>
            );
          }}
        </Loaded>
      </Card>
    </Page>
  );
}

function Entry({ type: { name, description, example, schema } }: { type: EventType }): JSX.Element {
  const summary = (
    <>
      <code>{name}</code>
      <span class="grow clip muted">{description}</span>
    </>
  );
  const parts = Object.entries({ Example: example, 'JSON Schema': schema });
  return (
    <Disclosure summary={summary}>
      {() => (
        <>
          {parts.map(
            ([title, text]) =>
              text && (
                <div class="message">
                  <small>{title}</small>
                  <Code text={text} what={`${title} of ${name}`} />
                </div>
              ),
          )}
          {!example && !schema && <p class="muted">This type has no example yet.</p>}
        </>
      )}
    </Disclosure>
  );
}
