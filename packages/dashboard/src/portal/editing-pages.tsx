import type { JSX } from 'preact';
import { useAccess } from '../api/caller.ts';
import type { Webhook } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { withValue } from '../json/text.ts';
import { Page } from '../parts/page.tsx';
import { Loaded, LoadedPage } from '../parts/states.tsx';
import { EndpointForm } from './endpoint-form.tsx';
import { useEventTypes } from './event-types.tsx';
import { descriptionOf, named, nameOf } from './words.ts';

const PARENT: [string, string] = ['Endpoints', '/'];

export function NewEndpointPage(): JSX.Element {
  const dialect = useAccess().caller?.portalLink?.dialect;
  return (
    <Page title="Add an endpoint" parent={PARENT}>
      <Loaded resource={useEventTypes()}>
        {(types) => {
          // With no types to choose from, all events are the likely wish.
          const events = types.length > 0 ? { events: [] } : { firehose: true };
          return <EndpointForm types={types} initial={JSON.stringify({ dialect, ...events })} />;
        }}
      </Loaded>
    </Page>
  );
}

export function EditEndpointPage({ uuid }: { uuid: string }): JSX.Element {
  const catalogue = useEventTypes();
  const resource = named('endpoint', useResource<Webhook>(`/webhooks/${uuid}`));
  return (
    <LoadedPage title="Edit the endpoint" parent={PARENT} resource={resource}>
      {(endpoint, text) => {
        const described = withValue(text, 'description', JSON.stringify(descriptionOf(endpoint)));
        // A secret that is left out is kept. Its mask would be refused with a new host, and the form has no field for it.
        const initial = withValue(described, 'secret', undefined);
        return (
          <Page title="Edit the endpoint" parent={[nameOf(endpoint), `/endpoints/${uuid}`]}>
            <Loaded resource={catalogue}>
              {(types) => <EndpointForm uuid={uuid} types={types} initial={initial} />}
            </Loaded>
          </Page>
        );
      }}
    </LoadedPage>
  );
}
