import type { JSX } from 'preact';
import { withQuery } from '../api/address.ts';
import { useAccess } from '../api/caller.ts';
import type { Webhook, WebhookList, WebhookWithStatus } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { plural } from '../parts/format.ts';
import { Icon } from '../parts/icon.tsx';
import { Card, Page } from '../parts/page.tsx';
import { Empty, Loaded } from '../parts/states.tsx';
import { Pager } from '../parts/table.tsx';
import { Relative } from '../parts/time.tsx';
import { href, usePlace } from '../shell/router.ts';
import { HealthBadge } from '../webhooks/health.tsx';
import { chosenEvents, nameOf } from './words.ts';

const EVENTS_IN_A_LIST = 3;

export function EndpointsPage(): JSX.Element {
  const { cursor } = usePlace().query;
  const list = useResource<WebhookList>(withQuery('/webhooks', { embed: true, limit: 50, cursor }), {
    every: 5000,
  });
  const endpoints = list.data?._embedded?.webhooks ?? [];
  const add = useAccess().may('manage') && (
    <a class="button primary" href={href('/endpoints/new')}>
      <Icon name="plus" />
      Add an endpoint
    </a>
  );
  return (
    <Page
      title="Endpoints"
      lead="The addresses on your side that we call when something happens."
      actions={endpoints.length > 0 && add}
    >
      <Card>
        <Loaded resource={list}>
          {({ _links }) =>
            endpoints.length === 0 && !cursor ? (
              <Empty icon="hook" title="No endpoints yet" action={add}>
                An endpoint is a URL on your server. We send it a signed request for each event that you
                choose, and try again if your server is down.
              </Empty>
            ) : (
              <>
                <ul class="endpoints">
                  {endpoints.map((endpoint) => (
                    <Endpoint key={endpoint.uuid} endpoint={endpoint} />
                  ))}
                </ul>
                <Pager links={_links} />
              </>
            )
          }
        </Loaded>
      </Card>
    </Page>
  );
}

function Endpoint({ endpoint }: { endpoint: WebhookWithStatus }): JSX.Element {
  const { uuid, enabled, request, status } = endpoint;
  return (
    <li>
      <a href={href(`/endpoints/${uuid}`)}>
        <div>
          <strong class="clip">{nameOf(endpoint)}</strong>
          <code class="clip muted">{request.url}</code>
          <EventChips endpoint={endpoint} most={EVENTS_IN_A_LIST} />
        </div>
        <div>
          <HealthBadge webhook={{ ...status, enabled }} />
          {status.pending > 0 ? (
            <small>{plural(status.pending, 'delivery', 'deliveries')} waiting</small>
          ) : (
            status.lastSuccessAt && (
              <small>
                Last delivered <Relative at={status.lastSuccessAt} />
              </small>
            )
          )}
        </div>
        <Icon name="chevron" />
      </a>
    </li>
  );
}

export function EventChips({ endpoint, most = Infinity }: { endpoint: Webhook; most?: number }): JSX.Element {
  const names = chosenEvents(endpoint);
  return (
    <span class="row tight">
      {names?.slice(0, most).map((name) => <code class="chip">{name}</code>) ?? (
        <span class="chip">All events</span>
      )}
      {names && names.length > most && <small>and {names.length - most} more</small>}
      {endpoint.rules && !endpoint.firehose && <small>that pass its filters</small>}
    </span>
  );
}
