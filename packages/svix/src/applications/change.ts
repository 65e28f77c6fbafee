import { type Call, revokePortalLinks, targetWithin } from '@hooklane/api/host';
import { ConflictError, type JsonText, Name, Strict, valueAt } from '@hooklane/core';
import type { Transaction } from '@hooklane/store';
import { Type } from '@sinclair/typebox';
import { followApplication } from '../endpoints/change.ts';
import { isId, newId } from '../frame/ids.ts';
import {
  changed,
  type Given,
  Metadata,
  Rate,
  readInput,
  refuse,
  renaming,
  uidInPath,
} from '../frame/input.ts';
import type { Changing } from '../frame/route.ts';
import { type Application, findApplication, lockUid, saveApplication, visibleTo } from './store.ts';

const { Optional } = Type;

export const ApplicationIn = Strict(
  {
    name: Type.String({ minLength: 1, maxLength: 1000, format: 'text' }),
    uid: Optional(Name({ description: 'Your own id for it, and its target.' })),
    metadata: Optional(Metadata),
    throttleRate: Optional(Rate),
  },
  { title: 'SvixApplicationIn' },
);

/** Read as an `ApplicationIn` only if it is needed. */
export const ApplicationIfMissing = Type.Object(
  {},
  { description: 'The application to create, if the path names none.' },
);

export const ApplicationPatch = Type.Partial(ApplicationIn, { title: 'SvixApplicationPatch' });

/** The application that has this uid. If none has, none can take it until the transaction ends. */
async function holderOf(tx: Transaction, uid: string | undefined): Promise<Application | undefined> {
  if (uid === undefined) return undefined;
  if (isId('app', uid)) refuse('uid', "cannot look like an application's id");
  await lockUid(tx, uid);
  return findApplication(tx, uid);
}

export function uidTaken(uid: string | undefined): never {
  throw new ConflictError(`An application with the uid ${JSON.stringify(uid)} already exists`);
}

/** Gives the application that has the uid already, if there is one. */
export async function createApplication(
  { caller, audit }: Call<never>,
  tx: Transaction,
  { name, metadata, throttleRate, ...given }: Given<typeof ApplicationIn>,
): Promise<{ app: Application; created: boolean }> {
  const uid = targetWithin(caller, given.uid ?? undefined);
  const ownId = caller.target !== undefined && isId('app', caller.target);
  const existing = ownId
    ? visibleTo(caller, await findApplication(tx, uid as string))
    : await holderOf(tx, uid);
  if (existing) return { app: existing, created: false };
  const details = {
    id: newId('app'),
    uid,
    name,
    metadata: metadata ?? {},
    throttleRate: throttleRate ?? undefined,
  };
  const app = await saveApplication(tx, details);
  await audit({ action: 'application.created', subject: app.id, target: app.target, detail: name }, tx);
  return { app, created: true };
}

/** Makes the application that a path names and does not exist, from the body's `application`. */
export function applicationFrom(call: Call<'app'>, tx: Transaction): Promise<Application> {
  const { params, caller, json } = call;
  const text = valueAt(json, ['application']) ?? 'null';
  if (text === 'null' || !mayCreate(caller, params.app)) visibleTo(caller, undefined);
  return renaming(
    (field) => `application.${field}`,
    async () => {
      const given = readInput(ApplicationIn, text as JsonText);
      if ((given.uid ?? params.app) !== params.app) refuse('uid', 'must be the one in the path');
      return (await createApplication(call, tx, { ...given, uid: uidInPath(params.app) })).app;
    },
  );
}

/** Whether an unknown name in a path may become this caller's new application. */
export function mayCreate({ target }: Call['caller'], name: string): boolean {
  return (target ?? name) === name && !isId('app', name);
}

/** `before` is held. Its endpoints follow it to a new target or rate. */
export async function updateApplication(
  call: Call<never>,
  services: Changing,
  before: Application,
  given: Given<typeof ApplicationPatch>,
): Promise<Application> {
  const { db } = services;
  const uid = changed(given.uid, before.uid);
  targetWithin(call.caller, uid ?? before.id);
  if (uid !== before.uid && (await holderOf(db, uid))) uidTaken(uid);
  const app = await saveApplication(
    db,
    {
      id: before.id,
      uid,
      name: given.name ?? before.name,
      metadata: changed(given.metadata, before.metadata) ?? {},
      throttleRate: changed(given.throttleRate, before.throttleRate),
    },
    before,
  );
  if (app.target !== before.target || app.throttleRate !== before.throttleRate)
    await followApplication(services, before, app);
  // The old target may become another customer's.
  if (app.target !== before.target) await revokePortalLinks(call, services, { target: before.target });
  await call.audit({ action: 'application.updated', subject: app.id, target: app.target, detail: app.name });
  return app;
}
