/** All that the remote commands print goes through here, so that no control character reaches a terminal. */
import { jsonTextOf } from '@hooklane/client';
import { escapeControls } from '@hooklane/runtime/basics';

export type Cell = string | number | null | undefined;

const WIDEST_CELL = 60;
const WIDE =
  /[\p{Emoji_Presentation}\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff01-\uff60\uffe0-\uffe6]/gu;

export function print(...lines: string[]): void {
  process.stdout.write(lines.map((line) => `${escapeControls(line)}\n`).join(''));
}

/** For what is not the result: errors and advice. */
export function warn(line: string): void {
  process.stderr.write(`${escapeControls(line)}\n`);
}

/** One line, of a value or of JSON text. The escapes that `print` adds are JSON's own, so the value is unchanged. */
export function printJson(value: object | string): void {
  print(typeof value === 'string' ? value : jsonTextOf(value));
}

export function printText(text: string, indent = ''): void {
  for (const line of text.trimEnd().split(/\r?\n/)) print(line && indent + line);
}

const widthOf = (text: string): number => [...text.replace(/\p{M}/gu, '').replace(WIDE, '..')].length;

function shortened(text: string): string {
  const characters = [...text];
  return characters.length > WIDEST_CELL ? `${characters.slice(0, WIDEST_CELL - 1).join('')}…` : text;
}

const shown = (cell: Cell): string => escapeControls(String(cell ?? '')) || '-';

export function printRow(cells: Cell[], widths: number[]): void {
  const padded = cells
    .map(shown)
    .map((text, at) => text + ' '.repeat(Math.max(0, (widths[at] ?? 0) - widthOf(text))));
  print(padded.join('  ').trimEnd());
}

/** The first column is an id to copy, and the last needs no end, so only those between are shortened. */
export function printTable(head: string[], rows: Cell[][]): void {
  const table = [head, ...rows].map((row) =>
    row.map((cell, at) => (at === 0 || at === row.length - 1 ? shown(cell) : shortened(shown(cell)))),
  );
  const widths = head.map((_, at) => table.reduce((widest, row) => Math.max(widest, widthOf(row[at]!)), 0));
  for (const row of table) printRow(row, widths);
}

/** Names and values. Those with no value are left out. */
export function printFields(fields: Record<string, Cell>): void {
  const width = Math.max(...Object.keys(fields).map(({ length }) => length));
  for (const [name, value] of Object.entries(fields))
    if (value || value === 0) printRow([name, value], [width]);
}

export const time = (iso: string | null): string | undefined => iso?.replace(/\.\d+Z$/, 'Z');

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString('en')} ${count === 1 ? one : many}`;
}
