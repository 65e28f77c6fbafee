import {
  type Answer,
  type Call,
  JSON_TYPE,
  type ParamsOf,
  type Reply,
  type Route,
  route,
  type Services,
} from '@hooklane/api/host';
import { mapValues } from '@hooklane/core';
import type { Database, Transaction } from '@hooklane/store';
import type { Static, TObject } from '@sinclair/typebox';
import { PREFIX } from './failures.ts';
import { idempotencyKeyOf, once } from './idempotency.ts';
import { nameAsGiven, renaming } from './input.ts';

type Description<Path extends string, Query extends TObject, With = Services> = Omit<
  Route<Path, Query>,
  'tag' | 'handle'
> & {
  handle(call: Call<ParamsOf<Path>, Static<Query>>, services: With): Promise<Reply> | Reply;
};

/** The services of a request that is one transaction. A function that opens its own on `db` joins that one. */
export interface Changing extends Services {
  db: Database & Transaction;
  /** Runs after the commit, before the answer, with the usual services. */
  afterwards(action: (services: Services) => Promise<unknown> | void): void;
}

// What is inside an application is open to its customer's portal link, and to a key with its target.
export const READING = { method: 'GET', scope: 'read', tenants: true, portal: true } as const;
export const MANAGING = { scope: 'manage', tenants: true, portal: true } as const;

export const DONE: Record<number, Answer> = { 204: { description: 'Done.' } };

/** A route under Svix's prefix, which answers plain JSON. */
export function svixRoute<Path extends string, Query extends TObject>(
  description: Description<Path, Query>,
): Route {
  return {
    ...route({
      ...description,
      tag: 'Svix',
      answers: mapValues(description.answers, (answer) => ({ ...answer, type: answer.schema && JSON_TYPE })),
      async handle(call, services) {
        const work = async (): Promise<Reply> => description.handle(call, services);
        const named = (field: string): string => nameAsGiven(call.json, field);
        return { ...(await (description.body ? renaming(named, work) : work())), type: JSON_TYPE };
      },
    }),
    path: PREFIX + description.path,
  };
}

/** A route that changes all or nothing. A POST is done once for each idempotency key. */
export function changingRoute<Path extends string, Query extends TObject>(
  description: Description<Path, Query, Changing>,
): Route {
  return svixRoute({
    ...description,
    async handle(call, services) {
      const key = description.method === 'POST' ? idempotencyKeyOf(call) : undefined;
      const actions: Parameters<Changing['afterwards']>[0][] = [];
      const reply = await services.db.transaction(async (tx) => {
        const db: Changing['db'] = { ...services.db, ...tx, transaction: (work) => work(tx) };
        const work = async (): Promise<Reply> =>
          description.handle(
            { ...call, audit: (entry) => call.audit(entry, tx) },
            { ...services, db, afterwards: (action) => void actions.push(action) },
          );
        return key ? once(tx, services.keyring, key, work) : work();
      });
      for (const action of actions) await action(services);
      return reply;
    },
  });
}
