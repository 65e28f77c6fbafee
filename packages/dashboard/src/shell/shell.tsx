import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { UI_ROOT } from '../api/address.ts';
import { useAccess } from '../api/caller.ts';
import { apiKey, signOut } from '../api/key.ts';
import type { Scope, Stats } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { IconButton } from '../parts/button.tsx';
import { Icon, type IconName } from '../parts/icon.tsx';
import { Notice } from '../parts/states.tsx';
import { Toast } from '../parts/toast.tsx';
import { useSignal } from '../signal.ts';
import { Finder } from './finder.tsx';
import { useFocusOnArrival } from './focus.ts';
import { href, usePlace } from './router.ts';
import { switchTheme, theme } from './theme.ts';

const SECTIONS: [path: string, label: string, icon: IconName, needs?: Scope][][] = [
  [
    ['/', 'Overview', 'chart', 'read'],
    ['/webhooks', 'Webhooks', 'hook', 'read'],
    ['/deliveries', 'Deliveries', 'send', 'read'],
    ['/events', 'Events', 'bolt', 'read'],
  ],
  [
    ['/event-types', 'Event types', 'tag', 'read'],
    ['/portal-links', 'Portal links', 'link', 'manage'],
    ['/keys', 'API keys', 'key', 'admin'],
    ['/audit', 'Audit trail', 'list', 'admin'],
    ['/reference', 'API reference', 'code'],
  ],
];

export function Shell({ children }: { children: ComponentChildren }): JSX.Element {
  const place = usePlace();
  const { may, tenant } = useAccess();
  const [menuOpen, setMenuOpen] = useState(false);
  const main = useFocusOnArrival();
  useLayoutEffect(() => setMenuOpen(false), [place]);

  const section = `/${place.path.split('/')[1]}`;
  return (
    <div class="shell">
      <header class={menuOpen ? 'sidebar open' : 'sidebar'}>
        <a class="skip button" href="#main">
          Skip to the page
        </a>
        <div class="brand">
          <a href={href('/')}>
            <img src={`${UI_ROOT}/logo.svg`} alt="" width={24} height={24} />
            Hooklane
          </a>
          {tenant && <span class="chip clip">{tenant}</span>}
          <IconButton
            icon="menu"
            label="Menu"
            aria-expanded={menuOpen}
            onClick={() => setMenuOpen(!menuOpen)}
          />
        </div>
        {may('read') && <Finder />}
        <nav aria-label="Sections">
          {SECTIONS.map((group) => (
            <div>
              {group
                .filter(([, , , needs]) => !needs || may(needs))
                .map(([path, label, icon]) => (
                  <a href={href(path)} aria-current={path === section ? 'page' : undefined}>
                    <Icon name={icon} />
                    {label}
                  </a>
                ))}
            </div>
          ))}
        </nav>
        <Account />
      </header>
      <main id="main" ref={main} tabIndex={-1}>
        {may('read') && <WorkerWarning />}
        {children}
      </main>
      <Toast />
    </div>
  );
}

function Account(): JSX.Element {
  const { caller, may } = useAccess();
  const dark = useSignal(theme) === 'dark';
  const signedIn = apiKey.get() !== undefined;
  return (
    <div class="account">
      {caller && (signedIn || may('admin')) ? (
        <div>
          <strong class="clip">{signedIn ? caller.name : 'Open access'}</strong>
          <small class="clip">{signedIn ? caller.scopes.join(', ') : 'No key is needed'}</small>
        </div>
      ) : (
        <a class="button" href={href('/sign-in')}>
          Sign in
        </a>
      )}
      <IconButton
        icon={dark ? 'sun' : 'moon'}
        label={`Use the ${dark ? 'light' : 'dark'} theme`}
        onClick={switchTheme}
      />
      {signedIn && <IconButton icon="leave" label="Sign out" onClick={signOut} />}
    </div>
  );
}

/** On every page, since it explains whatever is found waiting there. */
function WorkerWarning(): JSX.Element | null {
  const { tenant } = useAccess();
  const { data } = useResource<Stats>('/stats?period=1h', { every: 10_000 });
  if (data?.liveWorkers !== 0) return null;
  return (
    <Notice tone="bad" title="No worker is running" urgent>
      Events are accepted and stored, but nothing is sent until a worker is back.{' '}
      {tenant === undefined && (
        <>
          Start one with <code>hooklane worker</code>.
        </>
      )}
    </Notice>
  );
}
