import { percentEncode, Strict } from '@hooklane/core';
import { type Static, type TObject, type TProperties, type TUnsafe, Type } from '@sinclair/typebox';

export const HAL = 'application/hal+json;charset=utf-8';
export const JSON_TYPE = 'application/json;charset=utf-8';
export const TEXT = 'text/plain;charset=utf-8';

export const LinkSchema = Strict(
  {
    href: Type.String(),
    title: Type.Optional(Type.String()),
    name: Type.Optional(Type.String()),
    templated: Type.Optional(Type.Boolean()),
  },
  { title: 'Link' },
);
export type Link = Static<typeof LinkSchema>;

export const Links = Type.Unsafe<Record<string, Link | Link[] | undefined>>({
  type: 'object',
  additionalProperties: { anyOf: [LinkSchema, Type.Array(LinkSchema)] },
});

export const Time = Type.String({ format: 'date-time' });
export const TimeOrNull = Type.Unsafe<string | null>({ type: ['string', 'null'], format: 'date-time' });
export const TextOrNull = Type.Unsafe<string | null>({ type: ['string', 'null'] });

/** The schema of a page of a list. `_links.next` is there if more follow. */
export function Page<Members extends TProperties>(title: string, embedded: Members): TObject {
  return Strict({ _embedded: Strict(embedded), _links: Links }, { title });
}

export function OneOfOrNull<const Value extends string>(values: readonly Value[]): TUnsafe<Value | null> {
  return Type.Unsafe({ type: ['string', 'null'], enum: [...values, null] });
}

/** A path with each value encoded as one segment: path`/events/${id}`. */
export function path(literals: TemplateStringsArray, ...values: (string | number)[]): string {
  return String.raw({ raw: literals }, ...values.map((value) => percentEncode(String(value))));
}

export function timeOrNull(time: Date | undefined): string | null {
  return time?.toISOString() ?? null;
}

/** As the Pact Broker writes times: whole seconds, and the zone as an offset. */
export function pactTime(time: Date): string {
  return `${time.toISOString().slice(0, 19)}+00:00`;
}
