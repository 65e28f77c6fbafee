import type { DialectName } from '../dialects/registry.ts';
import type { JsonText } from '../json/index.ts';
import type { Subscription } from '../matching/match.ts';
import type { Condition } from '../matching/rules.ts';
import type { OAuth2Credentials, TlsCredentials } from '../network/index.ts';
import type { HmacScheme } from '../signing/hmac.ts';

export interface RequestTemplate {
  method: string;
  url: string;
  params?: Record<string, string | string[]>;
  headers?: Record<string, string>;
  username?: string;
  password?: string;
  body?: JsonText;
  tls?: TlsCredentials;
  oauth2?: OAuth2Credentials;
}

export interface Secret {
  value: string;
  /** Only a secret that the server made may be shown again. */
  generated: boolean;
  /** The secret before a rotation, which signs beside the new one until a time in epoch milliseconds. */
  previous?: { value: string; until: number };
}

export interface RateLimit {
  max: number;
  perSeconds: number;
}

export interface BatchOptions {
  maxEvents?: number;
  maxBytes?: number;
  maxWaitSeconds?: number;
}

/** A webhook's own choices. What it leaves out comes from the settings. */
export interface DeliveryOptions {
  timeoutSeconds?: number;
  ordered?: boolean;
  rateLimit?: RateLimit;
  retrySchedule?: number[];
  successCodes?: number[];
  /** Conditions on the response, which must all hold as well as the status code. */
  successWhen?: Condition[];
  finalCodes?: number[];
  concurrency?: number;
  batch?: BatchOptions;
  disableAfterSeconds?: number;
}

export interface WebhookDefinition {
  description?: string;
  enabled: boolean;
  dialect: DialectName;
  subscription: Subscription;
  request: RequestTemplate;
  secret?: Secret;
  signature?: Partial<Omit<HmacScheme, 'algorithm'>> & { algorithm?: HmacScheme['algorithm'] | 'ed25519' };
  delivery?: DeliveryOptions;
}

export interface Webhook extends WebhookDefinition {
  uuid: string;
}
