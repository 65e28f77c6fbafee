import type { ComponentChildren, JSX } from 'preact';
import type { Links } from '../api/types.ts';
import { href, usePlace } from '../shell/router.ts';

export interface Column<Row> {
  title: string;
  cell(row: Row): ComponentChildren;
  /** `main` columns share the spare width, and `extra` ones give way on a narrow screen. */
  look?: 'main' | 'main extra' | 'extra' | 'number' | 'number extra' | 'actions';
}

interface TableProps<Row> {
  rows: Row[];
  columns: (Column<Row> | false)[];
  keyOf(row: Row): string;
}

/** A click anywhere in a row follows its first link, unless it was meant for a control or to select text. */
function followRow({ target, currentTarget }: JSX.TargetedMouseEvent<HTMLElement>): void {
  if ((target as Element).closest('a, button, dialog') || getSelection()?.toString()) return;
  currentTarget.querySelector('a')?.click();
}

export function Table<Row>({ rows, columns, keyOf }: TableProps<Row>): JSX.Element {
  const shown = columns.filter((column) => column !== false);
  return (
    <table>
      <thead>
        <tr>
          {shown.map(({ title, look }) => (
            <th scope="col" class={look}>
              {look === 'actions' ? <span class="unseen">{title}</span> : title}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((row) => (
          <tr key={keyOf(row)} onClick={followRow}>
            {shown.map(({ cell, look }) => (
              <td class={look}>{cell(row)}</td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

/** The page's cursor is kept in the address, so the browser's Back is the way to the page before. */
export function Pager({ links }: { links: Links }): JSX.Element | null {
  const { path, query } = usePlace();
  const [next] = [links.next].flat();
  if (!next && !query.cursor) return null;
  return (
    <nav class="pager" aria-label="Pages">
      {query.cursor && (
        <a class="button" href={href(path, { ...query, cursor: undefined })}>
          First page
        </a>
      )}
      {next && (
        <a
          class="button"
          href={href(path, { ...query, cursor: new URL(next.href).searchParams.get('cursor') })}
        >
          Next page
        </a>
      )}
    </nav>
  );
}
