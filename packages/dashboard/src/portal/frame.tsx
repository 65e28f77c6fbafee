import type { JSX } from 'preact';
import type { Caller } from '../api/types.ts';
import { Card, Page } from '../parts/page.tsx';
import { Empty, Notice } from '../parts/states.tsx';
import { Relative } from '../parts/time.tsx';
import { Toast } from '../parts/toast.tsx';
import { useFocusOnArrival } from '../shell/focus.ts';
import { href, usePlace } from '../shell/router.ts';
import { Brand } from './brand.tsx';
import { CataloguePage } from './catalogue-page.tsx';
import { DeliveriesPage } from './deliveries.tsx';
import { DeliveryPage } from './delivery-page.tsx';
import { EditEndpointPage, NewEndpointPage } from './editing-pages.tsx';
import { EndpointPage } from './endpoint-page.tsx';
import { EndpointsPage } from './endpoints-page.tsx';

const TABS = [
  ['/', 'Endpoints'],
  ['/deliveries', 'Deliveries'],
  ['/event-types', 'Event types'],
] as const;

const PAGES: [pattern: RegExp, page: (props: { uuid: string }) => JSX.Element, changes?: true][] = [
  [/^\/(?:index\.html|endpoints)?$/, EndpointsPage],
  [/^\/endpoints\/new$/, NewEndpointPage, true],
  [/^\/endpoints\/([\w-]+)$/, EndpointPage],
  [/^\/endpoints\/([\w-]+)\/edit$/, EditEndpointPage, true],
  [/^\/deliveries$/, DeliveriesPage],
  [/^\/deliveries\/([\w-]+)$/, DeliveryPage],
  [/^\/event-types$/, CataloguePage],
];

export function Frame({ link }: { link: NonNullable<Caller['portalLink']> }): JSX.Element {
  const { path } = usePlace();
  const main = useFocusOnArrival();
  const [tab] = TABS.findLast(([start]) => path.startsWith(start)) ?? [];
  const [pattern, Found = NoPage] =
    PAGES.find(([candidate, , changes]) => candidate.test(path) && !(changes && link.readOnly)) ?? [];
  return (
    <div class="portal">
      <header>
        <div>
          <Brand />
          <nav aria-label="Sections">
            {TABS.map(([to, label]) => (
              <a href={href(to)} aria-current={to === tab ? 'page' : undefined}>
                {label}
              </a>
            ))}
          </nav>
        </div>
      </header>
      <main id="main" ref={main} tabIndex={-1}>
        {link.readOnly && (
          <Notice tone="plain" title="This link is read-only">
            You can look at everything but signing secrets. To make changes, ask for a link that allows them.
          </Notice>
        )}
        <Found key={path} uuid={pattern?.exec(path)?.[1] ?? ''} />
      </main>
      <footer>
        <small>
          This link expires <Relative at={link.expiresAt} awaited />. Your endpoints keep working after that.
        </small>
      </footer>
      <Toast />
    </div>
  );
}

function NoPage(): JSX.Element {
  return (
    <Page title="Page not found">
      <Card>
        <Empty icon="search" title="Your link opens nothing at this address">
          Go to <a href={href('/')}>your endpoints</a>.
        </Empty>
      </Card>
    </Page>
  );
}
