import { type Query, UI_ROOT, withQuery } from '../api/address.ts';
import { signal, useSignal } from '../signal.ts';

export interface Place {
  /** Below /ui, without a trailing slash. */
  path: string;
  query: Record<string, string | undefined>;
}

const here = (): Place => ({
  path: location.pathname.slice(UI_ROOT.length).replace(/\/+$/, '') || '/',
  query: Object.fromEntries(new URLSearchParams(location.search)),
});

const place = signal(here());

/** Set by a form with changes, so that a link or a reload asks before it drops them. */
export const unsaved = signal(false);

export function usePlace(): Place {
  return useSignal(place);
}

export function href(path: string, query?: Query): string {
  return UI_ROOT + withQuery(path, query);
}

/** An event's id may hold any character, so it goes in the query. */
export function eventHref(id: string, target: string | null): string {
  return href('/events/view', { id, target });
}

export function go(address: string): void {
  if (new URL(address, location.href).href !== location.href) history.pushState(null, '', address);
  place.set(here());
  scrollTo(0, 0);
}

/** Changes the filters in the address, and goes back to the list's first page. */
export function setQuery(changes: Query): void {
  const { path, query } = place.get();
  history.replaceState(null, '', href(path, { ...query, cursor: undefined, ...changes }));
  place.set(here());
}

export function startRouter(): void {
  // The browser looks the icon up again at each new address, where its relative path would be wrong.
  document.querySelector('link[rel=icon]')?.setAttribute('href', `${UI_ROOT}/logo.svg`);
  addEventListener('popstate', () => place.set(here()));
  addEventListener('click', (event) => {
    const link = (event.target as Element).closest('a');
    const plain = event.button === 0 && !(event.metaKey || event.ctrlKey || event.shiftKey || event.altKey);
    if (!plain || !link?.getAttribute('href')?.startsWith(`${UI_ROOT}/`)) return;
    event.preventDefault();
    if (!unsaved.get() || confirm('Leave without saving your changes?')) go(link.href);
  });
  addEventListener('beforeunload', (event) => unsaved.get() && event.preventDefault());
}
