import type { JSX } from 'preact';
import { useAccess } from '../api/caller.ts';
import type { Webhook, WebhookStatus } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { count } from '../parts/format.ts';
import { Card, Facts, Figure, Page } from '../parts/page.tsx';
import { LoadedPage } from '../parts/states.tsx';
import { Relative, Time } from '../parts/time.tsx';
import { href } from '../shell/router.ts';
import { HealthBadge } from '../webhooks/health.tsx';
import { SecretCard } from '../webhooks/secret.tsx';
import { Deliveries } from './deliveries.tsx';
import { EventChips } from './endpoints-page.tsx';
import { ReplayButton } from './replay.tsx';
import { StopButtons, Trouble } from './state.tsx';
import { TestButton } from './test.tsx';
import { HowToVerify } from './verify.tsx';
import { named, nameOf } from './words.ts';

const PARENT: [string, string] = ['Endpoints', '/'];

export function EndpointPage({ uuid }: { uuid: string }): JSX.Element {
  const mayChange = useAccess().may('manage');
  const resource = useResource<Webhook>(`/webhooks/${uuid}`, { every: 10_000 });
  const { data: status } = useResource<WebhookStatus>(`/webhooks/${uuid}/status`, { every: 3000 });
  return (
    <LoadedPage title="Endpoint" parent={PARENT} resource={named('endpoint', resource)}>
      {(endpoint) => (
        <Page
          title={nameOf(endpoint)}
          parent={PARENT}
          badge={status && <HealthBadge webhook={{ ...status, enabled: endpoint.enabled }} />}
          lead={<code>{endpoint.request.url}</code>}
          actions={
            mayChange && (
              <>
                <a class="button" href={href(`/endpoints/${uuid}/edit`)}>
                  Edit
                </a>
                {endpoint.enabled && <ReplayButton uuid={uuid} status={status} />}
                <TestButton endpoint={endpoint} />
              </>
            )
          }
        >
          {status && <Trouble endpoint={endpoint} status={status} />}
          <div class="columns">
            <div class="stack">
              {status && <Figures status={status} />}
              <Deliveries endpoint={uuid} />
            </div>
            <div class="stack">
              {mayChange && (
                <SecretCard webhook={endpoint}>
                  <HowToVerify endpoint={endpoint} />
                </SecretCard>
              )}
              <Card title="Settings" padded>
                <Facts
                  facts={{
                    Events: <EventChips endpoint={endpoint} />,
                    Added: <Time at={endpoint.createdAt} />,
                  }}
                />
                {mayChange && <StopButtons endpoint={endpoint} waiting={status?.pending ?? 0} />}
              </Card>
            </div>
          </div>
        </Page>
      )}
    </LoadedPage>
  );
}

function Figures({ status }: { status: WebhookStatus }): JSX.Element {
  const { counts, pending, lastSuccessAt, oldestPendingAt } = status;
  const since = (words: string, at: string | null): JSX.Element | false =>
    at !== null && (
      <>
        {words} <Relative at={at} />
      </>
    );
  return (
    <Card>
      <div class="figures">
        <Figure label="Delivered" value={count(counts.success)} note={since('Latest', lastSuccessAt)} />
        <Figure label="Waiting" value={count(pending)} note={since('Oldest', oldestPendingAt)} />
        <Figure label="Failed" value={count(counts.failure)} alarming={counts.failure > 0} />
      </div>
    </Card>
  );
}
