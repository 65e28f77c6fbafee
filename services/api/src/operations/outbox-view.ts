import { Strict } from '@hooklane/core';
import type { OutboxReport } from '@hooklane/store';
import { type Static, Type } from '@sinclair/typebox';
import { TextOrNull, Time, TimeOrNull, timeOrNull } from '../http/hal.ts';

export const OutboxView = Strict(
  {
    name: Type.String({ description: "Its database's host, port and name." }),
    waiting: Type.Integer({ description: 'Rows that are not taken yet, counted up to a million.' }),
    oldestWaitingAt: TimeOrNull,
    refused: Type.Integer({ description: 'Rows that stay, with the reason in their `error` column.' }),
    error: {
      ...TextOrNull,
      description: 'Why it cannot be read. The figures are then the last that were seen.',
    },
    checkedAt: Time,
  },
  { title: 'Outbox' },
);

export function outboxView({
  oldestAt,
  error,
  checkedAt,
  ...figures
}: OutboxReport): Static<typeof OutboxView> {
  return {
    ...figures,
    oldestWaitingAt: timeOrNull(oldestAt),
    error: error ?? null,
    checkedAt: checkedAt.toISOString(),
  };
}
