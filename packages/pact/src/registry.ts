import type { NewEvent, Party } from '@hooklane/core';
import type { Registry, Submission } from '@hooklane/publishing';
import { pairSource } from './rules/pact.ts';
import { findPacticipants, registerPacticipants } from './store/pacticipants.ts';

/** Within a target, names are the tenant's own, and not pacticipants. */
const concerns = ({ consumer, provider, target }: NewEvent): boolean =>
  target === undefined && (consumer ?? provider) !== undefined;

const namesIn = (events: NewEvent[]): string[] =>
  events
    .filter(concerns)
    .flatMap(({ consumer, provider }) => [consumer?.name ?? [], provider?.name ?? []].flat());

/** Makes an event from another system count like one of our own: by its pacticipants' labels, and in their status. */
export const pacticipantRegistry: Registry = {
  concerns,

  async consult(db, events) {
    const names = [...new Set(namesIn(events))];
    const known = await findPacticipants(db, names);

    function labelled(party: Party | undefined): Party | undefined {
      const labels = (party && known.get(party.name)?.labels) ?? [];
      if (!party || labels.length === 0) return party;
      return { ...party, labels: [...new Set([...(party.labels ?? []), ...labels])] };
    }

    function complete(event: Submission): Submission {
      if (!concerns(event)) return event;
      const [consumer, provider] = [labelled(event.consumer), labelled(event.provider)];
      return {
        ...event,
        consumer,
        provider,
        source: consumer && provider && pairSource({ consumer, provider }),
      };
    }

    if (known.size === names.length) return { complete };
    return { complete, record: (tx, stored) => registerPacticipants(tx, namesIn(stored)) };
  },
};
