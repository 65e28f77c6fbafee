import { parseUrl } from '../parse-url.ts';
import { safeLocation } from '../secrets/safe-url.ts';
import type { ReceivedResponse } from './exchange.ts';

const LONGEST_LOCATION = 300;

/** Where a redirect leads. If responses are hidden, it says only how that differs from the webhook's own URL. */
export function describeRedirect(
  { status, headers: { location } }: ReceivedResponse,
  from: URL,
  showsResponses: boolean,
): string | undefined {
  if (status < 300 || status > 399 || status === 304) return undefined;
  const to = location ? parseUrl(location, from.href) : undefined;
  if (!location || !to) return 'a place that it does not name';
  const difference = differenceBetween(from, to);
  if (showsResponses)
    return (
      safeLocation(location, from.href).slice(0, LONGEST_LOCATION) + (difference ? ` (${difference})` : '')
    );
  const place = to.host === from.host ? 'another path' : 'another host';
  return difference ?? `${place}, which HOOKLANE_SHOW_RESPONSES hides`;
}

function differenceBetween(from: URL, to: URL): string | undefined {
  const changes: [string, string][] = [
    ['with https', from.href.replace(/^http:/, 'https:')],
    ['with a final slash', `${from.origin}${from.pathname}/${from.search}`],
    ['without its final slash', from.origin + from.pathname.replace(/\/$/, '') + from.search],
    ['with www.', from.href.replace('://', '://www.')],
    ['without www.', from.href.replace('://www.', '://')],
  ];
  const change = to.href === from.href ? 'again' : changes.find(([, href]) => href === to.href)?.[0];
  return change && `the same URL ${change}`;
}
