import type { JSX } from 'preact';
import { useAccess } from '../api/caller.ts';
import { request } from '../api/request.ts';
import type { Delivery, DeliveryList, Webhook, WebhookStatus } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { DeliveryTable } from '../deliveries/delivery-table.tsx';
import { Runs } from '../deliveries/runs.tsx';
import { ReplayButton } from '../deliveries/replay.tsx';
import { SavedWarnings } from '../editor/warnings.tsx';
import { ActionButton } from '../parts/button.tsx';
import { count } from '../parts/format.ts';
import { Card, Figure, Page } from '../parts/page.tsx';
import { Empty, Loaded, LoadedPage, Notice } from '../parts/states.tsx';
import { Relative } from '../parts/time.tsx';
import { go, href } from '../shell/router.ts';
import { Definition } from './definition.tsx';
import { type Condition, HealthBadge, healthOf, HealthReason } from './health.tsx';
import { PauseButton, ResumeButton } from './pause.tsx';
import { EnableButton, Retirement } from './retirement.tsx';
import { SecretCard } from './secret.tsx';
import { TestButton } from './test.tsx';

const PARENT: [string, string] = ['Webhooks', '/webhooks'];
const LIVE = { every: 3000 };

export function WebhookPage({ uuid }: { uuid: string }): JSX.Element {
  const manages = useAccess().may('manage');
  const definition = useResource<Webhook>(`/webhooks/${uuid}`, LIVE);
  const { data: status } = useResource<WebhookStatus>(`/webhooks/${uuid}/status`, LIVE);
  return (
    <LoadedPage title="Webhook" parent={PARENT} resource={definition}>
      {(webhook, text) => {
        const condition = status && { ...webhook, ...status };
        return (
          <Page
            title={webhook.description ?? uuid}
            parent={PARENT}
            badge={condition && <HealthBadge webhook={condition} />}
            lead={<span class="mono">{`${webhook.request.method} ${webhook.request.url}`}</span>}
            actions={manages && <Actions webhook={webhook} text={text} status={status} />}
          >
            <SavedWarnings webhook={webhook} />
            {condition && <Trouble uuid={uuid} condition={condition} />}
            <Runs webhook={uuid} />
            {status && <Figures uuid={uuid} status={status} />}
            <Recent uuid={uuid} />
            <div class="split">
              <Definition webhook={webhook} text={text} />
              {manages && (
                <div class="stack">
                  <SecretCard webhook={webhook} />
                  <Retirement webhook={webhook} pending={status?.pending ?? 0} />
                </div>
              )}
            </div>
          </Page>
        );
      }}
    </LoadedPage>
  );
}

function Actions({
  webhook: { uuid, enabled },
  text,
  status,
}: {
  webhook: Webhook;
  text: string;
  status?: WebhookStatus;
}): JSX.Element {
  async function ping(): Promise<void> {
    const { data } = await request<Delivery>('POST', `/webhooks/${uuid}/ping`);
    go(href(`/deliveries/${data.uuid}`));
  }
  return (
    <>
      {enabled && <ActionButton work={ping}>Ping</ActionButton>}
      <TestButton uuid={uuid} definition={text} />
      {enabled && !status?.pausedByHand && <PauseButton uuid={uuid} />}
      {enabled && <ReplayButton webhook={uuid} />}
      <a class="button primary" href={href(`/webhooks/${uuid}/edit`)}>
        Edit
      </a>
    </>
  );
}

function Trouble({ uuid, condition }: { uuid: string; condition: Condition }): JSX.Element | null {
  const manages = useAccess().may('manage');
  const health = healthOf(condition);
  const reason = <HealthReason webhook={condition} />;
  if (health === 'disabled') {
    return (
      <Notice tone="plain" title="This webhook is disabled" action={manages && <EnableButton uuid={uuid} />}>
        {reason}. It gets no events meanwhile. Once it is enabled, Replay can send what it missed.
      </Notice>
    );
  }
  if (health !== 'paused') return null;
  return (
    <Notice tone="warn" title="This webhook is paused" action={manages && <ResumeButton uuid={uuid} />}>
      {reason}. Nothing is lost: its deliveries wait.
    </Notice>
  );
}

function Figures({
  uuid,
  status: { counts, pending, ...times },
}: {
  uuid: string;
  status: WebhookStatus;
}): JSX.Element {
  const link = (status: string): string => href('/deliveries', { webhook: uuid, status });
  const note = (words: string, at: string | null): JSX.Element | null =>
    at ? (
      <>
        {words} <Relative at={at} />
      </>
    ) : null;
  return (
    <div class="card figures">
      <Figure
        label="Delivered"
        value={count(counts.success)}
        note={note('latest', times.lastSuccessAt) ?? 'none yet'}
        link={link('success')}
      />
      <Figure
        label="Waiting"
        value={count(pending)}
        note={note('oldest from', times.oldestPendingAt) ?? 'nothing is waiting'}
        link={link('not_run,retrying')}
      />
      <Figure
        label="Failed for good"
        value={count(counts.failure)}
        alarming={counts.failure > 0}
        note={note('latest failed attempt', times.lastFailureAt) ?? 'no attempt has failed'}
        link={link('failure')}
      />
    </div>
  );
}

function Recent({ uuid }: { uuid: string }): JSX.Element {
  const list = useResource<DeliveryList>(`/webhooks/${uuid}/deliveries?limit=6`, LIVE);
  return (
    <Card
      title="Latest deliveries"
      actions={<a href={href('/deliveries', { webhook: uuid })}>All deliveries</a>}
    >
      <Loaded resource={list}>
        {({ _embedded: { triggeredWebhooks } }) =>
          triggeredWebhooks.length > 0 ? (
            <DeliveryTable deliveries={triggeredWebhooks} without="webhook" />
          ) : (
            <Empty icon="send" title="No deliveries yet">
              They appear here as events match this webhook. A ping or a test tries the receiver now.
            </Empty>
          )
        }
      </Loaded>
    </Card>
  );
}
