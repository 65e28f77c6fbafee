import { OneOf, Strict } from '@hooklane/core';
import { type Run, RUN_ACTIONS, RUN_STATUSES } from '@hooklane/store';
import { type Static, Type } from '@sinclair/typebox';
import { Links, path, TextOrNull, Time, TimeOrNull } from '../http/hal.ts';
import { webhookUrl } from '../webhooks/view.ts';

export const RunView = Strict(
  {
    id: Type.String(),
    action: OneOf(RUN_ACTIONS),
    status: OneOf(RUN_STATUSES),
    stopReason: TextOrNull,
    webhookUuid: Type.String(),
    total: Type.Integer({
      description: 'How many deliveries fitted when it began. Once it is done, `done`.',
    }),
    done: Type.Integer({ description: 'How many it has queued or cancelled.' }),
    createdAt: Time,
    finishedAt: TimeOrNull,
    _links: Links,
  },
  { title: 'Run', description: 'A replay or a cancel, and how far it has come.' },
);

export function runView(run: Run, base: string): Static<typeof RunView> {
  const { id, action, status, stopReason = null, webhookUuid, total, done } = run;
  return {
    id,
    action,
    status,
    stopReason,
    webhookUuid,
    total,
    done,
    createdAt: run.createdAt.toISOString(),
    finishedAt: status === 'running' ? null : run.updatedAt.toISOString(),
    _links: { self: { href: base + path`/runs/${id}` }, webhook: { href: webhookUrl(base, webhookUuid) } },
  };
}
