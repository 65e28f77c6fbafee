import type { JSX } from 'preact';
import { AuditPage } from './access/audit-page.tsx';
import { KeysPage } from './access/keys-page.tsx';
import { PortalLinksPage } from './access/portal-links-page.tsx';
import { useAccess } from './api/caller.ts';
import type { Scope } from './api/types.ts';
import { DeliveriesPage } from './deliveries/deliveries-page.tsx';
import { DeliveryPage } from './deliveries/delivery-page.tsx';
import { EditWebhookPage, NewWebhookPage } from './editor/editor-page.tsx';
import { EventPage } from './events/event-page.tsx';
import { EventsPage } from './events/events-page.tsx';
import { TypesPage } from './events/types-page.tsx';
import { OverviewPage } from './overview/overview-page.tsx';
import { Card, Page } from './parts/page.tsx';
import { Empty } from './parts/states.tsx';
import { ReferencePage } from './reference/reference-page.tsx';
import { href, usePlace } from './shell/router.ts';
import { WebhookPage } from './webhooks/webhook-page.tsx';
import { WebhooksPage } from './webhooks/webhooks-page.tsx';

const ROUTES: [pattern: RegExp, page: (props: { uuid: string }) => JSX.Element, needs?: Scope][] = [
  [/^\/(?:index\.html)?$/, OverviewPage, 'read'],
  [/^\/webhooks$/, WebhooksPage, 'read'],
  [/^\/webhooks\/new$/, NewWebhookPage, 'manage'],
  [/^\/webhooks\/([\w-]+)$/, WebhookPage, 'read'],
  [/^\/webhooks\/([\w-]+)\/edit$/, EditWebhookPage, 'manage'],
  [/^\/deliveries$/, DeliveriesPage, 'read'],
  [/^\/deliveries\/([\w-]+)$/, DeliveryPage, 'read'],
  [/^\/events$/, EventsPage, 'read'],
  [/^\/events\/view$/, EventPage, 'read'],
  [/^\/event-types$/, TypesPage, 'read'],
  [/^\/portal-links$/, PortalLinksPage, 'manage'],
  [/^\/keys$/, KeysPage, 'admin'],
  [/^\/audit$/, AuditPage, 'admin'],
  [/^\/reference$/, ReferencePage],
];

export function CurrentPage(): JSX.Element {
  const { path } = usePlace();
  const { may, caller } = useAccess();
  const [pattern, Found, needs] = ROUTES.find(([candidate]) => candidate.test(path)) ?? [];
  if (!pattern || !Found) {
    return (
      <Page title="Page not found">
        <Card>
          <Empty icon="search" title="There is nothing at this address">
            Check the link, or go to the <a href={href('/')}>overview</a>.
          </Empty>
        </Card>
      </Page>
    );
  }
  if (needs && !may(needs)) {
    return (
      <Page title="Not allowed">
        <Card>
          <Empty icon="key" title={`This page needs the scope “${needs}”`}>
            You have: {caller?.scopes.join(', ')}. <a href={href('/sign-in')}>Sign in with another key</a>.
          </Empty>
        </Card>
      </Page>
    );
  }
  return <Found key={path} uuid={pattern.exec(path)?.[1] ?? ''} />;
}
