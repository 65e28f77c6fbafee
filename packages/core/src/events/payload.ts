import { elements, type JsonText, kindOf, members, select, type Selection } from '../json/index.ts';
import type { NewEvent } from './event.ts';

/** A value in a payload. It is split into its children when a path first goes through it. */
interface Place {
  json: JsonText;
  children?: Map<string, JsonText> | JsonText[];
  visited?: Map<string, Place>;
}

const roots = new WeakMap<NewEvent, Place>();

/** `valueAt` for an event's payload, which is scanned once however many rules and variables read it. */
export function payloadAt(event: NewEvent, path: readonly string[]): JsonText | undefined {
  let root = roots.get(event);
  if (root?.json !== event.payload) roots.set(event, (root = { json: event.payload }));
  return path.reduce(enter, root as Place | undefined)?.json;
}

/** Takes a path as its author wrote it after `payload`. */
export function selectInPayload(event: NewEvent, path: string): Selection {
  return select((steps) => payloadAt(event, steps), path);
}

function enter(place: Place | undefined, step: string): Place | undefined {
  if (!place) return undefined;
  const visited = (place.visited ??= new Map<string, Place>());
  if (!visited.has(step)) {
    const json = childOf(place, step);
    if (json !== undefined) visited.set(step, { json });
  }
  return visited.get(step);
}

function childOf(place: Place, step: string): JsonText | undefined {
  place.children ??=
    kindOf(place.json) === 'array' ? [...elements(place.json)] : new Map(members(place.json));
  if (!Array.isArray(place.children)) return place.children.get(step);
  return /^(0|[1-9]\d*)$/.test(step) ? place.children[Number(step)] : undefined;
}
