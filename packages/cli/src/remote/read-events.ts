import {
  elements,
  formatBytes,
  type JsonText,
  kindOf,
  LIMITS,
  messageOf,
  readJson,
  valueAt,
} from '@hooklane/core';
import { InputError, located } from './failure.ts';
import type { Input } from './input.ts';
import { type Line, readLines } from './read-lines.ts';

export type Entry = { place: string } & ({ json: JsonText; fault?: undefined } | { fault: string });

function entryOf(place: string, json: JsonText): Entry {
  return kindOf(json) === 'object' ? { place, json } : { place, fault: 'An event must be a JSON object' };
}

function readLine(line: Line): Entry[] {
  const place = `line ${line.number}`;
  if (line.fault !== undefined) return [{ place, fault: line.fault }];
  if (line.text.trim() === '') return [];
  try {
    return [entryOf(place, readJson(line.text))];
  } catch (error) {
    return [{ place, fault: messageOf(error).replace('line 1, ', '') }];
  }
}

/** One event, a list of them, or the body of a batch. */
function readDocument(text: string): Entry[] {
  const json = readJson(text);
  const list = valueAt(json, ['name']) ? json : (valueAt(json, ['events']) ?? json);
  const events = kindOf(list) === 'array' ? [...elements(list)] : [json];
  return events.map((event, index) => entryOf(`event ${index + 1}`, event));
}

/** Pretty-printed JSON opens with a bracket on a line of its own, and no line of JSON Lines is a list of events. */
const opensDocument = (text: string): boolean => /^\s*(\{\s*$|\[\s*(\{|$))/.test(text);

/** A comment or a code fence is a fault in either form, and says nothing of which one a file has. */
const showsForm = (line: Line): boolean =>
  line.fault !== undefined || !/^\s*($|#|\/[/*]|```)/.test(line.text);

/** The events of a JSON Lines file as it is read, or those of a file that is one JSON value. */
export async function* readEvents({
  name,
  chunks,
}: Input): AsyncGenerator<{ entries: Entry[]; bytesRead: number }> {
  let isDocument: boolean | undefined;
  let document = '';
  let size = 0;
  for await (const { lines, bytesRead } of readLines(chunks)) {
    const first = lines.find(showsForm);
    if (first) isDocument ??= first.fault === undefined && opensDocument(first.text);
    if (!isDocument) {
      yield { entries: lines.flatMap(readLine), bytesRead };
      continue;
    }
    for (const line of lines) {
      if (line.fault !== undefined) throw new InputError(`${name}, line ${line.number}: ${line.fault}`);
      document += `${line.text}\n`;
    }
    size = bytesRead;
    if (document.length > LIMITS.batchBytes) {
      const limit = formatBytes(LIMITS.batchBytes);
      throw new InputError(
        `${name}: One JSON value may have up to ${limit}. Write an event on each line instead`,
      );
    }
  }
  try {
    if (isDocument) yield { entries: readDocument(document), bytesRead: size };
  } catch (error) {
    throw located(name, error);
  }
}
