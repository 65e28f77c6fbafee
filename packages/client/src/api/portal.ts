// Generated from the OpenAPI document by `npm run docs:openapi`.
import type { Link } from './events.ts';

export interface NewPortalLink {
  /** The customer. A key with a target may leave it out. */
  target: string;
  /** Default: 3600. */
  expiresInSeconds?: number;
  /** It changes nothing, and shows no secret. Default: false. */
  readOnly?: boolean;
  /** Of the endpoints that the page adds. Default: "standard". */
  dialect?: 'standard' | 'pact' | 'launchpad' | 'phabricator' | 'cloudcms' | 'svix' | 'cloudevents';
}

export interface CreatedPortalLink extends PortalLink {
  /** The customer's page. Its fragment holds the token. */
  url: string;
  /** A bearer key for the target's webhooks and deliveries. */
  token: string;
}

export interface PortalLink {
  id: string;
  target: string;
  readOnly: boolean;
  /** The name of a key or an account. */
  createdBy: string;
  createdAt: string;
  expiresAt: string;
}

export interface PortalLinkList {
  _embedded: { portalLinks: PortalLink[] };
  _links: Record<string, Link | Link[]>;
}
