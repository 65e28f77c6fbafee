// Generated from the OpenAPI document by `npm run docs:openapi`.

export interface NewEvent {
  /** Publishing the same id and target again sends nothing. */
  id?: string;
  name: string;
  /** The tenant or object that the event belongs to. */
  target?: string;
  /** Any JSON. Default: an empty object. */
  payload?: unknown;
  /** On an ordered webhook, order holds within each key. */
  orderingKey?: string;
  /** Labels that a webhook's rules can ask for. */
  channels?: string[];
  /** The media type of a payload that is a string, for a dialect that sends it as it is. */
  contentType?: string;
  consumer?: { name: string; version?: string; branch?: string; tags?: string[]; labels?: string[] };
  provider?: { name: string; version?: string; branch?: string; tags?: string[]; labels?: string[] };
  /** Values for the template variables that dialects add. A list is joined with commas. */
  variables?: {
    consumerName?: string | string[];
    consumerVersionNumber?: string | string[];
    consumerVersionTags?: string | string[];
    consumerVersionBranch?: string | string[];
    consumerLabels?: string | string[];
    providerName?: string | string[];
    providerVersionNumber?: string | string[];
    providerVersionTags?: string | string[];
    providerVersionBranch?: string | string[];
    providerLabels?: string | string[];
    providerVersionDescriptions?: string | string[];
    currentlyDeployedProviderVersionNumber?: string | string[];
    eventName?: string | string[];
    buildUrl?: string | string[];
    pactUrl?: string | string[];
    verificationResultUrl?: string | string[];
    githubVerificationStatus?: string | string[];
    gitlabVerificationStatus?: string | string[];
    azureDevOpsVerificationStatus?: string | string[];
    bitbucketVerificationStatus?: string | string[];
  };
  silent?: boolean;
  secure?: boolean;
}

/** CloudEvents 1.0. Any other member is an extension. */
export interface CloudEvent {
  specversion: '1.0';
  /** With `source` and `target`, it makes the event safe to publish again. */
  id: string;
  source: string;
  /** The event's name. */
  type: string;
  subject?: string;
  time?: string;
  datacontenttype?: string;
  dataschema?: string;
  /** The tenant or object that the event belongs to. */
  target?: string;
  /** The event's `orderingKey`. */
  partitionkey?: string;
  data?: unknown;
  data_base64?: string;
}

export interface Receipt {
  id: string;
  duplicate: boolean;
  /** How many webhooks it was queued for. */
  deliveries: number;
  _links: Record<string, Link | Link[]>;
}

export interface Link {
  href: string;
  title?: string;
  name?: string;
  templated?: boolean;
}

export interface EventList {
  _embedded: { events: EventSummary[] };
  _links: Record<string, Link | Link[]>;
}

export interface EventSummary {
  id: string;
  name: string;
  target: string | null;
  test: boolean;
  /** The payload is erased, and reads `null`. */
  erased?: boolean;
  /** How many webhooks it was queued for. */
  deliveries: number;
  createdAt: string;
  _links: Record<string, Link | Link[]>;
}

export interface EventQuery {
  id?: string;
  name?: string;
  target?: string;
  /** Default: 50. */
  limit?: number;
  /** From the `next` link. */
  cursor?: string;
}

export interface EventBatch {
  events: NewEvent[];
}

export interface Event extends EventSummary {
  /** Any JSON. Default: an empty object. */
  payload?: unknown;
  /** On an ordered webhook, order holds within each key. */
  orderingKey?: string;
  /** Labels that a webhook's rules can ask for. */
  channels?: string[];
  /** The media type of a payload that is a string, for a dialect that sends it as it is. */
  contentType?: string;
  consumer?: { name: string; version?: string; branch?: string; tags?: string[]; labels?: string[] };
  provider?: { name: string; version?: string; branch?: string; tags?: string[]; labels?: string[] };
  /** Values for the template variables that dialects add. A list is joined with commas. */
  variables?: {
    consumerName?: string | string[];
    consumerVersionNumber?: string | string[];
    consumerVersionTags?: string | string[];
    consumerVersionBranch?: string | string[];
    consumerLabels?: string | string[];
    providerName?: string | string[];
    providerVersionNumber?: string | string[];
    providerVersionTags?: string | string[];
    providerVersionBranch?: string | string[];
    providerLabels?: string | string[];
    providerVersionDescriptions?: string | string[];
    currentlyDeployedProviderVersionNumber?: string | string[];
    eventName?: string | string[];
    buildUrl?: string | string[];
    pactUrl?: string | string[];
    verificationResultUrl?: string | string[];
    githubVerificationStatus?: string | string[];
    gitlabVerificationStatus?: string | string[];
    azureDevOpsVerificationStatus?: string | string[];
    bitbucketVerificationStatus?: string | string[];
  };
  silent?: boolean;
  secure?: boolean;
  cloudEvent?: CloudEventOrigin;
  _embedded: {
    /** Up to 1,000. The link `deliveries` lists all. */
    triggeredWebhooks: Delivery[];
  };
}

/** The CloudEvent that it was published as. */
export interface CloudEventOrigin {
  attributes: Record<string, string | number | boolean>;
  /** How the payload holds its data. */
  data: 'json' | 'base64' | 'none';
}

export interface Delivery {
  uuid: string;
  /** An increasing integer. */
  deliveryId: string;
  /** The webhook's method and host, unless it is deleted. */
  name?: string;
  status: 'not_run' | 'retrying' | 'success' | 'failure';
  failureReason:
    | 'expired'
    | 'exhausted'
    | 'disabled'
    | 'deleted'
    | 'blocked'
    | 'gone'
    | 'template'
    | 'rejected'
    | 'cancelled'
    | 'erased'
    | null;
  errorMessage: string | null;
  attemptsMade: number;
  attemptsRemaining: number;
  nextAttemptAt: string | null;
  triggerType: 'resource_creation' | 'user';
  test: boolean;
  eventId: string;
  eventName: string;
  target: string | null;
  webhookUuid: string;
  webhookDescription: string | null;
  /** `createdAt` in whole seconds. */
  triggeredAt: string;
  createdAt: string;
  /** When it was last retried by hand or replayed. */
  requeuedAt?: string;
  finishedAt: string | null;
  _links: Record<string, Link | Link[]>;
}

export interface NearMiss {
  webhookUuid: string;
  description: string;
  /** A replay with `missing` would send it the event. */
  matchesNow: boolean;
  /** All that stands in the way, as sentences. */
  reasons: string[];
}
