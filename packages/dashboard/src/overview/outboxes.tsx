import type { JSX } from 'preact';
import type { Outbox } from '../api/types.ts';
import { count, plural } from '../parts/format.ts';
import { Card } from '../parts/page.tsx';
import { Badge, Notice } from '../parts/states.tsx';
import { Table } from '../parts/table.tsx';
import { Relative } from '../parts/time.tsx';

/** Workers report every two seconds. */
const UNREAD_AFTER_MS = 30_000;

function State({ outbox: { error, refused, checkedAt } }: { outbox: Outbox }): JSX.Element {
  if (error)
    return (
      <Badge tone="bad" icon="alert">
        Failing
      </Badge>
    );
  if (Date.now() - Date.parse(checkedAt) > UNREAD_AFTER_MS)
    return (
      <Badge tone="warn" icon="clock">
        Not being read
      </Badge>
    );
  if (refused > 0)
    return (
      <Badge tone="warn" icon="alert">
        {plural(refused, 'refused row')}
      </Badge>
    );
  return (
    <Badge tone="good" icon="check">
      Healthy
    </Badge>
  );
}

export function Outboxes({ outboxes }: { outboxes: Outbox[] }): JSX.Element | null {
  if (outboxes.length === 0) return null;
  return (
    <>
      {outboxes
        .filter(({ error }) => error)
        .map(({ name, error }) => (
          <Notice key={name} tone="bad" title={`The outbox ${name} cannot be read`}>
            {error}
          </Notice>
        ))}
      <Card title="Outboxes">
        <Table
          rows={outboxes}
          keyOf={({ name }) => name}
          columns={[
            { title: 'Database', look: 'main', cell: ({ name }) => <span class="clip">{name}</span> },
            { title: 'Health', cell: (outbox) => <State outbox={outbox} /> },
            { title: 'Waiting', look: 'number', cell: ({ waiting }) => count(waiting) },
            {
              title: 'Oldest',
              look: 'number extra',
              cell: ({ oldestWaitingAt }) => (oldestWaitingAt ? <Relative at={oldestWaitingAt} /> : '–'),
            },
            { title: 'Checked', look: 'number extra', cell: ({ checkedAt }) => <Relative at={checkedAt} /> },
          ]}
        />
      </Card>
    </>
  );
}
