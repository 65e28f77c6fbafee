import { plain } from './formats.ts';
import { percentEncode } from './percent.ts';
import { compile, type Template } from './template.ts';

/** Control characters in a value are percent-encoded, so that it cannot end its header. */
export function compileHeader(text: string): Template {
  return compile(text, plain, (value) => value.replace(/\p{Cc}/gu, percentEncode));
}

/** The value of a header, in whichever letter case it was typed. */
export function headerIn(headers: Record<string, string> | undefined, name: string): string | undefined {
  return Object.entries(headers ?? {}).find(([typed]) => typed.toLowerCase() === name.toLowerCase())?.[1];
}

/** A header's UTF-8 bytes, one character for each, which is how Node writes them out. */
export function toHeaderBytes(text: string): string {
  return /^[ -~]*$/.test(text) ? text : Buffer.from(text).toString('latin1');
}

export function fromHeaderBytes(bytes: string): string {
  return /^[ -~]*$/.test(bytes) ? bytes : Buffer.from(bytes, 'latin1').toString();
}
