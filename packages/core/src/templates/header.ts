import { expand, type Lookup } from './placeholders.ts';
import { percentEncode } from './url.ts';

/** Control characters in a value are percent-encoded, so that it cannot end its header. */
export function renderHeader(template: string, lookup: Lookup): string {
  return expand(template, lookup, (text) => text.replace(/\p{Cc}/gu, percentEncode));
}

/** A header's UTF-8 bytes, one character for each, which is how Node writes them out. */
export function toHeaderBytes(text: string): string {
  return /^[ -~]*$/.test(text) ? text : Buffer.from(text).toString('latin1');
}

export function fromHeaderBytes(bytes: string): string {
  return /^[ -~]*$/.test(bytes) ? bytes : Buffer.from(bytes, 'latin1').toString();
}
