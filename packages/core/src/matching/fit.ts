import type { NewEvent, Party } from '../events/event.ts';
import type { PartyScope, Subscription } from './match.ts';

/** A made-up event, given a name and parties that the subscription wants. Its payload still has to pass any rules. */
export function fitTo({ events, consumer, provider }: Subscription, sample: NewEvent): NewEvent {
  return {
    ...sample,
    name: events?.[0]?.replaceAll('*', 'test') ?? sample.name,
    consumer: partyIn(consumer, sample.consumer),
    provider: partyIn(provider, sample.provider),
  };
}

function partyIn(scope: PartyScope | undefined, party: Party | undefined): Party | undefined {
  if (!scope) return party;
  const name = scope.name ?? party?.name ?? 'example';
  return { ...party, name, labels: scope.label === undefined ? party?.labels : [scope.label] };
}
