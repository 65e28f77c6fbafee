import type { NewEvent } from '../events/event.ts';

type Derive = (event: NewEvent) => string | undefined;

const given: Derive = () => undefined;

const list = (items: string[] | undefined): string | undefined => items?.join(', ');

/** Each code host has its own words for a verification that passed, failed or is yet to come. */
export const VERIFICATION_STATUSES = {
  githubVerificationStatus: { passed: 'success', failed: 'failure', pending: 'pending' },
  gitlabVerificationStatus: { passed: 'success', failed: 'failed', pending: 'pending' },
  azureDevOpsVerificationStatus: { passed: 'succeeded', failed: 'failed', pending: 'pending' },
  bitbucketVerificationStatus: { passed: 'SUCCESSFUL', failed: 'FAILED', pending: 'INPROGRESS' },
} as const;

function status(variable: keyof typeof VERIFICATION_STATUSES): Derive {
  const words = VERIFICATION_STATUSES[variable];
  return ({ name }) => {
    if (name === 'provider_verification_succeeded') return words.passed;
    return name === 'provider_verification_failed' ? words.failed : words.pending;
  };
}

/** The `${pactbroker.*}` variables, and where each comes from when the event's `variables` lack it. */
const VARIABLES = new Map<string, Derive>(
  Object.entries<Derive>({
    consumerName: ({ consumer }) => consumer?.name,
    consumerVersionNumber: ({ consumer }) => consumer?.version,
    consumerVersionTags: ({ consumer }) => list(consumer?.tags),
    consumerVersionBranch: ({ consumer }) => consumer?.branch,
    consumerLabels: ({ consumer }) => list(consumer?.labels),
    providerName: ({ provider }) => provider?.name,
    providerVersionNumber: ({ provider }) => provider?.version,
    providerVersionTags: ({ provider }) => list(provider?.tags),
    providerVersionBranch: ({ provider }) => provider?.branch,
    providerLabels: ({ provider }) => list(provider?.labels),
    providerVersionDescriptions: given,
    currentlyDeployedProviderVersionNumber: given,
    eventName: ({ name }) => name,
    buildUrl: given,
    pactUrl: given,
    verificationResultUrl: given,
    githubVerificationStatus: status('githubVerificationStatus'),
    gitlabVerificationStatus: status('gitlabVerificationStatus'),
    azureDevOpsVerificationStatus: status('azureDevOpsVerificationStatus'),
    bitbucketVerificationStatus: status('bitbucketVerificationStatus'),
  }),
);

export const PACT_VARIABLES: string[] = [...VARIABLES.keys()];

export function pactVariable(event: NewEvent, name: string): string {
  return [event.variables?.[name] ?? VARIABLES.get(name)?.(event) ?? []].flat().join(', ');
}
