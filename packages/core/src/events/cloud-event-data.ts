import { decodeText } from '../input/index.ts';
import { isJson, type JsonText, readJson, toJson } from '../json/index.ts';
import type { CloudEventOrigin } from './cloud-event-origin.ts';

/** A CloudEvent's data as a payload, which is always JSON. */
export interface Data {
  payload: JsonText;
  form: CloudEventOrigin['data'];
}

export const NO_DATA: Data = { payload: '{}' as JsonText, form: 'none' };

const JSON_TYPE = /^\s*[\w.+-]+\/([\w.+-]+\+)?json\s*(;|$)/i;
const TEXT_TYPE = /^\s*(text\/|[^;]*[/+](xml|yaml|x-ndjson|x-www-form-urlencoded)\s*(;|$))|;\s*charset\s*=/i;

export function charsetOf(contentType: string): string | undefined {
  return /;\s*charset\s*=\s*"?([^";\s]+)/i.exec(contentType)?.[1];
}

/** JSON stays JSON, text becomes a string, and anything else a string in base64. */
export function dataOf(bytes: Buffer, contentType = ''): Data {
  if (JSON_TYPE.test(contentType)) {
    const text = decodeText(bytes, charsetOf(contentType));
    // The JavaScript SDK sends a string without its quotes, and calls it JSON.
    return { payload: /^\s*[{["]/.test(text) || isJson(text) ? readJson(text) : toJson(text), form: 'json' };
  }
  const text = TEXT_TYPE.test(contentType) ? readable(bytes, contentType) : undefined;
  if (text !== undefined) return { payload: toJson(text), form: 'json' };
  return { payload: toJson(bytes.toString('base64')), form: 'base64' };
}

/** A request's body. Some SDKs name no type for JSON. */
export function dataOfBody(bytes: Buffer, contentType: string | undefined): Data {
  if (bytes.length === 0) return NO_DATA;
  const untypedJson = !contentType && isJson(readable(bytes, '') ?? '');
  return dataOf(bytes, untypedJson ? 'application/json' : contentType);
}

function readable(bytes: Buffer, contentType: string): string | undefined {
  try {
    return decodeText(bytes, charsetOf(contentType));
  } catch {
    return undefined;
  }
}
