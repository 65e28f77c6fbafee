import {
  ConflictError,
  DELIVERY_STATUSES,
  isPending,
  OneOf,
  Strict,
  validated,
  ValidationError,
  withoutNulls,
} from '@hooklane/core';
import { countSelection, type Selection, type StoredWebhook } from '@hooklane/store';
import { type Static, Type } from '@sinclair/typebox';
import { dateOf, Instant } from '../http/paging.ts';
import { type Call, type Reply, route } from '../http/route.ts';
import type { Services } from '../services.ts';
import { webhookIn } from '../webhooks/find.ts';
import { DISABLED, RESET } from './retry-routes.ts';
import { runInBulk, RunReceiptView } from './run-in-bulk.ts';

const { Optional } = Type;

const BULK = {
  method: 'POST',
  tag: 'Deliveries',
  scope: 'manage',
  tenants: true,
  answers: {
    200: { description: 'How many fit, for a dry run.', schema: RunReceiptView },
    202: { description: 'How many fit.', schema: RunReceiptView },
  },
} as const;

const filterWith = (statuses: readonly string[], usual: string | string[]) => ({
  since: Optional(Instant),
  until: Optional(Instant),
  status: Optional(
    Type.Unsafe<string | string[]>({
      type: ['string', 'array'],
      default: usual,
      description: `One or more of: ${statuses.join(', ')}.`,
    }),
  ),
  dryRun: Optional(Type.Boolean({ description: 'Only counts.' })),
});

const PENDING = DELIVERY_STATUSES.filter(isPending);
const Cancel = Strict(filterWith(PENDING, PENDING), { title: 'Cancel' });
const Replay = Strict(
  {
    ...filterWith(DELIVERY_STATUSES, 'failure'),
    reset: Optional(Type.Boolean({ default: true, description: RESET })),
    missing: Optional(
      Type.Boolean({
        description:
          'Instead, creates a delivery for each stored event that the webhook matches now and has none for.',
      }),
    ),
  },
  { title: 'Replay' },
);
const Statuses = Strict({ status: Type.Array(OneOf(DELIVERY_STATUSES), { minItems: 1 }) });

function selected({ since, until, status }: Static<typeof Cancel>): Omit<Selection, 'action'> {
  return {
    statuses:
      status === undefined
        ? undefined
        : validated(Statuses, { status: [...new Set([status].flat())] }).status,
    since: dateOf('since', since),
    until: dateOf('until', until),
  };
}

function replayOf(replay: Static<typeof Replay>, { settings }: Services): Selection {
  const filter = selected(replay);
  if (!replay.missing) return { ...filter, action: 'replay', reset: replay.reset };
  if (filter.statuses)
    throw new ValidationError({ status: ['cannot go with missing: a missed event has no delivery yet'] });
  // An older event may have had a delivery that retention has removed.
  const since = new Date(Math.max(Number(filter.since ?? 0), Date.now() - settings.retentionMs));
  return { ...filter, action: 'missing', since };
}

function cancelOf(cancel: Static<typeof Cancel>): Selection {
  const filter = selected(cancel);
  const statuses = filter.statuses?.filter(isPending);
  if (statuses?.length !== 0) return { ...filter, action: 'cancel', statuses };
  throw new ValidationError({
    status: ['must name not_run or retrying: only a pending delivery can be cancelled'],
  });
}

async function carryOut(
  call: Call<'uuid'>,
  services: Services,
  webhook: StoredWebhook,
  given: Selection,
  dryRun?: boolean,
): Promise<Reply> {
  const selection = { ...given, tenant: call.caller.target };
  if (dryRun) return { body: await countSelection(services.db, webhook, selection) };
  if (!webhook.enabled && selection.action !== 'cancel') throw new ConflictError(DISABLED);
  return {
    status: 202,
    body: await runInBulk(call, services, webhook, selection),
    log: { webhook: webhook.uuid },
  };
}

export const bulkRoutes = [
  route({
    ...BULK,
    path: '/webhooks/:uuid/replay',
    summary: "Send a webhook's deliveries again, by default its failures, or send what it missed",
    body: { schema: Replay, optional: true },
    async handle(call, services) {
      const webhook = await webhookIn(call, services);
      const replay = validated(Replay, withoutNulls(JSON.parse(call.json)));
      return carryOut(call, services, webhook, replayOf(replay, services), replay.dryRun);
    },
  }),

  route({
    ...BULK,
    path: '/webhooks/:uuid/cancel',
    summary: "Cancel a webhook's pending deliveries",
    body: { schema: Cancel, optional: true },
    async handle(call, services) {
      const webhook = await webhookIn(call, services);
      const cancel = validated(Cancel, withoutNulls(JSON.parse(call.json)));
      return carryOut(call, services, webhook, cancelOf(cancel), cancel.dryRun);
    },
  }),
];
