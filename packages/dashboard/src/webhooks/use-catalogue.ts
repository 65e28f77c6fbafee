import { useMemo } from 'preact/hooks';
import type { EventTypeList } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { elementsOf, membersOf, textOf, valueAt } from '../json/text.ts';
import type { Catalogue } from './sample-event.ts';

export function useCatalogue(): Catalogue {
  const { text } = useResource<EventTypeList>('/event-types');
  return useMemo(() => {
    const types = elementsOf(valueAt(text, '_embedded.eventTypes')).map((type) => membersOf(type));
    return new Map(types.map((type) => [textOf(type.get('name')), type.get('example')]));
  }, [text]);
}
