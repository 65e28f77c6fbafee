import type { Faults } from '../../input/index.ts';
import type { WebhookDefinition } from '../webhook.ts';

/** Spaces at either end, and the invisible characters that come along when text is copied. */
export const UNSEEN = /^\s|\s$|[\u200B\u200E\u200F\u2060\uFEFF]/;

export function warnOfSubscription({ subscription }: WebhookDefinition, warnings: Faults): void {
  const { target, consumer, provider, firehose, events = [], rules, gitRefPattern } = subscription;
  const exact = {
    target,
    'consumer.name': consumer?.name,
    'consumer.label': consumer?.label,
    'provider.name': provider?.name,
    'provider.label': provider?.label,
  };
  for (const [field, name = ''] of Object.entries(exact)) {
    if (UNSEEN.test(name))
      warnings.add(
        field,
        'has a space at one end or an invisible character, so it fits only events that have it too',
      );
    if (/\*|\$\{/.test(name))
      warnings.add(
        field,
        'is compared as it is written, with no wildcards or variables: leave it out to get all',
      );
  }
  for (const [index, name] of events.entries()) {
    const cause = eventWarning(name);
    if (cause) warnings.add('events', `${cause} (at index ${index})`);
  }
  if (firehose && (rules || events.some((name) => !name.startsWith('hooklane.'))))
    warnings.add('firehose', 'gets every event, so events and rules hold nothing back');
  if (gitRefPattern !== undefined) warnings.add('gitRefPattern', globWarning(gitRefPattern));
}

function eventWarning(name: string): string | undefined {
  if (UNSEEN.test(name)) return 'has an invisible character, so it names only events that have it too';
  if (/[,|;]|\.\S+\s+\S+\./.test(name)) return 'is read as one name: give each event an entry of its own';
  if (/^[\^/!]|[$?]$|\.[#>+]$|\\\.|[[\]{}]/.test(name))
    return 'is read as a name, in which only * is a wildcard';
  return undefined;
}

function globWarning(glob: string): string | undefined {
  const plain = glob.replace(/\{[^{}]*,[^{}]*\}|\[[^\]]+\]/g, '?');
  if (/\s/.test(plain)) return 'has a space, which no git ref has';
  if (/^[\^/!]|\$$|[|\\(]|\/\.[*+]/.test(plain))
    return 'is a shell glob, not a regular expression: write refs/heads/{main,release-*}';
  if (/[,{}]/.test(plain))
    return 'has a comma or a brace that is read as part of a name: write refs/heads/{main,dev}';
  if (!/^(refs\/|refs?\*|[*?])/.test(plain))
    return 'must match a whole ref, and those start with refs/, as in refs/heads/main';
  return undefined;
}
