import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { EventTypeList } from '../api/types.ts';
import { type Resource, useResource } from '../api/use-resource.ts';
import { elementsOf, membersOf, textOf, valueAt } from '../json/text.ts';
import { TextField } from '../parts/fields.tsx';

export interface EventType {
  name: string;
  description: string;
  /** This and the schema are JSON text. */
  example?: string;
  schema?: string;
}

/** A list that is longer than this gets a search box. */
const MOST_AT_A_GLANCE = 8;

/** The types that the operator has described. Hooklane's built-in ones say nothing about their product. */
export function useEventTypes(): Resource<EventType[]> {
  const resource = useResource<EventTypeList>('/event-types');
  const { text } = resource;
  const types = useMemo(
    () =>
      elementsOf(valueAt(text, '_embedded.eventTypes'))
        .map((type) => membersOf(type))
        .filter((type) => type.get('builtIn') !== 'true')
        .map((type) => ({
          name: textOf(type.get('name')),
          description: textOf(type.get('description')),
          example: type.get('example'),
          schema: type.get('schema'),
        })),
    [text],
  );
  return { ...resource, data: resource.data && types };
}

/** Whether an entry of an endpoint's events, which may hold `*`, stands for this name. */
export function covers(pattern: string, name: string): boolean {
  const [first = '', ...parts] = pattern.split('*');
  if (parts.length === 0) return pattern === name;
  let rest = name.startsWith(first) ? name.slice(first.length) : undefined;
  const last = parts.pop() ?? '';
  for (const part of parts)
    rest = rest?.includes(part) ? rest.slice(rest.indexOf(part) + part.length) : undefined;
  return rest?.endsWith(last) ?? false;
}

export function fitting(types: EventType[], search: string): EventType[] {
  const wanted = search.trim().toLowerCase();
  return types.filter(({ name, description }) => `${name} ${description}`.toLowerCase().includes(wanted));
}

export function TypeSearch(props: {
  among: EventType[];
  value: string;
  onChange(value: string): void;
}): JSX.Element | null {
  if (props.among.length <= MOST_AT_A_GLANCE) return null;
  return <TextField label="Search event types" placeholder="Search event types" bare {...props} />;
}
