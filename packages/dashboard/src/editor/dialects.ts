import type { WebhookDefinition } from '../api/types.ts';

export type Dialect = NonNullable<WebhookDefinition['dialect']>;

export const DIALECTS: Record<Dialect, { label: string; sends: string; alwaysSigns?: true }> = {
  standard: {
    label: 'Standard Webhooks',
    sends: 'Sends type, timestamp and data, signed as Standard Webhooks.',
    alwaysSigns: true,
  },
  pact: { label: 'Pact Broker', sends: 'Sends only what the body template says.' },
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
