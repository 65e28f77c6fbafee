import { type Static, Type } from '@sinclair/typebox';
import { OneOf, Strict } from '../input/index.ts';
import { type JsonText, RawJson } from '../json/index.ts';

export const CloudEventOriginSchema = Strict(
  {
    attributes: Type.Unsafe<Record<string, string | number | boolean>>({
      type: 'object',
      additionalProperties: { type: ['string', 'integer', 'boolean'] },
    }),
    data: OneOf(['json', 'base64', 'none'], { description: 'How the payload holds its data.' }),
  },
  { title: 'CloudEventOrigin', description: 'The CloudEvent that it was published as.' },
);

export type CloudEventOrigin = Static<typeof CloudEventOriginSchema>;

/** The members of the CloudEvent that an event came as, for `toJson`. */
export function originalCloudEvent({ attributes, data }: CloudEventOrigin, payload: JsonText): object {
  const member = { json: 'data', base64: 'data_base64', none: undefined }[data];
  return { ...attributes, ...(member && { [member]: new RawJson(payload) }) };
}
