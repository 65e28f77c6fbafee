import type { JSX } from 'preact';
import { useAccess } from '../api/caller.ts';
import type { EventType, EventTypeList } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { elementsOf, valueAt } from '../json/text.ts';
import { Code } from '../parts/code.tsx';
import { DialogButton } from '../parts/dialog.tsx';
import { Disclosure } from '../parts/disclosure.tsx';
import { NoMatch, TextFilter } from '../parts/filters.tsx';
import { Card, Page } from '../parts/page.tsx';
import { Empty, Loaded } from '../parts/states.tsx';
import { href, usePlace } from '../shell/router.ts';
import { DeleteTypeDialog, TypeDialog } from './type-dialogs.tsx';

/** One catalogue serves every tenant, so none of them may change it. */
function useMayChange(): boolean {
  const { may, tenant } = useAccess();
  return may('manage') && tenant === undefined;
}

export function TypesPage(): JSX.Element {
  const sought = usePlace().query.search?.toLowerCase() ?? '';
  const list = useResource<EventTypeList>('/event-types');
  const add = useMayChange() && (
    <DialogButton label="New event type" icon="plus" look="primary">
      {(close) => (
        <TypeDialog close={close} taken={list.data?._embedded.eventTypes.map(({ name }) => name)} />
      )}
    </DialogButton>
  );
  return (
    <Page
      title="Event types"
      lead="What can be subscribed to. A type with a schema has its payloads checked as they are published."
      actions={add}
    >
      <div class="filters">
        <TextFilter name="search" label="Search event types" />
      </div>
      <Loaded resource={list}>
        {({ _embedded: { eventTypes } }, text) => {
          const texts = elementsOf(valueAt(text, '_embedded.eventTypes'));
          const found = eventTypes
            .map((type, index) => ({ type, text: texts[index] ?? '' }))
            .filter(({ type }) => `${type.name} ${type.description ?? ''}`.toLowerCase().includes(sought));
          const group = (builtIn: boolean): JSX.Element[] =>
            found
              .filter(({ type }) => type.builtIn === builtIn)
              .map((entry) => <TypeRow key={entry.type.name} {...entry} />);
          const [own, builtIn] = [group(false), group(true)];
          return (
            <>
              {sought && found.length === 0 && (
                <Card>
                  <NoMatch things="event types" />
                </Card>
              )}
              {own.length > 0 && <Card title="Your types">{own}</Card>}
              {own.length === 0 && !sought && (
                <Card>
                  <Empty icon="tag" title="No types of your own yet">
                    They are optional: any event can be published. Describing one gives previews and tests a
                    real example.
                  </Empty>
                </Card>
              )}
              {builtIn.length > 0 && <Card title="Built in">{builtIn}</Card>}
            </>
          );
        }}
      </Loaded>
    </Page>
  );
}

function TypeRow({
  type: { name, description, schema },
  text,
}: {
  type: EventType;
  text: string;
}): JSX.Element {
  const mayChange = useMayChange();
  const summary = (
    <>
      <code>{name}</code>
      <span class="muted clip grow">{description}</span>
      {schema !== undefined && <span class="chip">schema</span>}
    </>
  );
  const part = (title: string, json: string | undefined): JSX.Element => (
    <div class="message">
      <h3>{title}</h3>
      {json ? <Code text={json} what={title.toLowerCase()} /> : <small>None</small>}
    </div>
  );
  return (
    <Disclosure summary={summary}>
      {() => (
        <>
          <div class="halves">
            {part('Example', valueAt(text, 'example'))}
            {part('Schema', valueAt(text, 'schema'))}
          </div>
          <div class="row">
            <a class="button" href={href('/events', { name })}>
              Show its events
            </a>
            {mayChange && (
              <DialogButton label="Edit">{(close) => <TypeDialog close={close} saved={text} />}</DialogButton>
            )}
            {mayChange && (
              <DialogButton label="Delete">
                {(close) => <DeleteTypeDialog close={close} name={name} />}
              </DialogButton>
            )}
          </div>
        </>
      )}
    </Disclosure>
  );
}
