import type { CreatedPortalLink, NewPortalLink, PortalLink } from './api/index.ts';
import { type Listing, listing } from './listing.ts';
import type { CallOptions } from './options.ts';
import { path, type Send } from './transport.ts';

export interface PortalLinks {
  /** The only time that its URL and its token are shown. */
  create(link: NewPortalLink, options?: CallOptions): Promise<CreatedPortalLink>;
  /** Those that have not expired, newest first. */
  list(
    query?: { target?: string; limit?: number; cursor?: string },
    options?: CallOptions,
  ): Listing<PortalLink>;
  revoke(id: string, options?: CallOptions): Promise<void>;
}

export const portalLinks = (send: Send): PortalLinks => ({
  // A repeat makes a second link, which harms nothing: nobody has the first one's token.
  create: (body, options) => send('POST', '/portal-links', { ...options, body, repeatable: true }),
  list: (query, options) => listing(send, '/portal-links', 'portalLinks', { ...options, query }),
  revoke: (id, options) => send('DELETE', path`/portal-links/${id}`, options),
});
