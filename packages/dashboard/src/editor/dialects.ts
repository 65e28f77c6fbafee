import type { WebhookDefinition } from '../api/types.ts';

export type Dialect = NonNullable<WebhookDefinition['dialect']>;

interface Description {
  label: string;
  sends: string;
  alwaysSigns?: true;
  /** Its header has room for an old secret's signature beside the new one's. */
  twoSignatures?: true;
}

const STANDARD = { alwaysSigns: true, twoSignatures: true } as const;

export const DIALECTS: Record<Dialect, Description> = {
  standard: {
    label: 'Standard Webhooks',
    sends: 'Sends type, timestamp and data, signed as Standard Webhooks.',
    ...STANDARD,
  },
  cloudevents: {
    label: 'CloudEvents',
    sends: 'Sends a structured CloudEvent, signed as Standard Webhooks.',
    ...STANDARD,
  },
  svix: { label: 'Svix', sends: 'Sends the payload itself, signed in svix-* headers.', ...STANDARD },
  pact: { label: 'Pact Broker', sends: 'Sends only what the body template says.', twoSignatures: true },
  launchpad: {
    label: 'Launchpad',
    sends: 'Sends the payload itself, with X-Hub-Signature if there is a secret.',
  },
  phabricator: {
    label: 'Phabricator',
    sends: 'Sends object, triggers, action and transactions, signed.',
    alwaysSigns: true,
  },
  cloudcms: {
    label: 'Cloud CMS',
    sends: 'Sends the payload under _cloudcms, beside the members of the body.',
  },
};
