import { apiKey } from '../api/key.ts';

const ITEM = 'hooklane.portal';

/** A browser may refuse storage to an embedded page. The link then works until a reload. */
function remembered(fragment?: string): string {
  try {
    if (fragment) sessionStorage.setItem(ITEM, fragment);
    return sessionStorage.getItem(ITEM) ?? '';
  } catch {
    return fragment ?? '';
  }
}

function readLink(): void {
  const fragment = location.hash.slice(1);
  const given = new URLSearchParams(fragment).has('token');
  // The token leaves the address, so that it is not in a bookmark, a screenshot or a copied link.
  if (given) history.replaceState(null, '', location.pathname + location.search);
  const link = new URLSearchParams(remembered(given ? fragment : undefined));
  document.documentElement.style.colorScheme = /^(light|dark)$/.exec(link.get('theme') ?? '')?.[0] ?? '';
  apiKey.set(/^[\w-]+$/.exec(link.get('token') ?? '')?.[0]);
}

/** Takes the token from the link now, and again whenever an embedding page gives its frame a new one. */
export function startLink(): void {
  readLink();
  addEventListener('hashchange', readLink);
}
