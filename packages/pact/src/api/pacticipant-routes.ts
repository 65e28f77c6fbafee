import {
  type Call,
  Links,
  NUMBER_CURSOR,
  pageOf,
  paging,
  type Reply,
  type Route,
  route,
  type Services,
} from '@hooklane/api/host';
import { Faults, type JsonText, mapValues, Name, Strict, valueAt } from '@hooklane/core';
import { Type } from '@sinclair/typebox';
import {
  ensurePacticipants,
  listPacticipants,
  registerPacticipants,
  updatePacticipant,
} from '../store/pacticipants.ts';
import { removePacticipant } from './delete-pacticipant.ts';
import { pacticipantNamed } from './find.ts';
import { checkNames, readMembers, Url } from './input.ts';
import { pacticipantUrl } from './links.ts';
import { PacticipantView, pacticipantView } from './pacticipant-view.ts';

const { Optional } = Type;

const tag = 'Pacticipants';
const ONE = '/pacticipants/:pacticipant';
const LARGEST_PAGE = 1000;

const Details = Type.Object(
  { displayName: Optional(Name()), repositoryUrl: Optional(Url), mainBranch: Optional(Name()) },
  { title: 'PacticipantDetails' },
);
const NewPacticipant = Type.Object({ name: Name(), ...Details.properties }, { title: 'NewPacticipant' });
const PacticipantList = Strict(
  {
    pacticipants: Type.Array(PacticipantView, {
      description: "The same again, where Pact's command line reads it.",
    }),
    _embedded: Strict({ pacticipants: Type.Array(PacticipantView) }),
    _links: Links,
  },
  { title: 'PacticipantList' },
);

const SAVED = {
  200: { description: 'It was changed.', schema: PacticipantView },
  201: { description: 'It is new.', schema: PacticipantView },
};

/** A detail that is null is cleared, and with `replace`, so is one that is left out. */
function detailsIn(
  json: JsonText,
  faults: Faults,
  replace: boolean,
): Record<string, string | null | undefined> {
  const given: Record<string, string | undefined> = readMembers(json, Details, faults);
  return mapValues(
    Details.properties,
    (_schema, key) => given[key] ?? (replace || valueAt(json, [key]) ? null : undefined),
  );
}

async function save(
  { json, base, audit }: Call<never>,
  { db }: Services,
  name: string,
  { replace = false, faults = new Faults() } = {},
): Promise<Reply> {
  const details = detailsIn(json, faults, replace);
  checkNames({ name, mainBranch: details.mainBranch }, faults);
  faults.throwIfAny();
  return db.transaction(async (tx) => {
    const created = (await registerPacticipants(tx, [name])) > 0;
    const [{ id }] = await ensurePacticipants(tx, [name]);
    await updatePacticipant(tx, id, details);
    await audit({ action: `pacticipant.${created ? 'created' : 'updated'}`, subject: name }, tx);
    const body = pacticipantView(await pacticipantNamed(tx, name), base);
    return created ? { status: 201, headers: { location: pacticipantUrl(base, name) }, body } : { body };
  });
}

const listRoute = (path: string, summary: string): Route =>
  route({
    method: 'GET',
    path,
    tag,
    summary,
    scope: 'read',
    query: Strict(paging(NUMBER_CURSOR, LARGEST_PAGE)),
    answers: { 200: { description: 'Oldest first.', schema: PacticipantList } },
    async handle({ params, query: { cursor, limit = LARGEST_PAGE }, base, url }, { db }) {
      const { label } = params as { label?: string };
      const found = await listPacticipants(db, { label, after: cursor, limit: limit + 1 });
      const { items, links } = pageOf(found, limit, url, ({ id }) => id);
      const pacticipants = items.map((pacticipant) => pacticipantView(pacticipant, base));
      const each = items.map(({ name }) => ({
        title: 'Pacticipant',
        name,
        href: pacticipantUrl(base, name),
      }));
      return {
        body: { pacticipants, _embedded: { pacticipants }, _links: { ...links, 'pb:pacticipants': each } },
      };
    },
  });

export const pacticipantRoutes = [
  listRoute('/pacticipants', 'List pacticipants'),
  listRoute('/pacticipants/label/:label', 'List the pacticipants that have a label'),

  route({
    method: 'POST',
    path: '/pacticipants',
    tag,
    summary: 'Register a pacticipant',
    scope: 'manage',
    body: { schema: NewPacticipant },
    answers: SAVED,
    handle(call, services) {
      const faults = new Faults();
      return save(call, services, readMembers(call.json, NewPacticipant, faults).name, { faults });
    },
  }),

  route({
    method: 'GET',
    path: ONE,
    tag,
    summary: 'Show a pacticipant',
    scope: 'read',
    answers: { 200: { description: 'With its labels.', schema: PacticipantView } },
    handle: async ({ params, base }, { db }) => ({
      body: pacticipantView(await pacticipantNamed(db, params.pacticipant), base),
    }),
  }),

  ...(['PUT', 'PATCH'] as const).map((method) =>
    route({
      method,
      path: ONE,
      tag,
      summary: `${method === 'PUT' ? 'Replace' : 'Change'} a pacticipant's details, or register it`,
      scope: 'manage',
      body: { schema: Details, optional: true },
      answers: SAVED,
      handle: (call, services) =>
        save(call, services, call.params.pacticipant, { replace: method === 'PUT' }),
    }),
  ),

  route({
    method: 'DELETE',
    path: ONE,
    tag,
    summary: 'Delete a pacticipant',
    scope: 'manage',
    answers: { 204: { description: 'Its versions, pacts, verifications and webhooks went with it.' } },
    async handle(call, services) {
      await removePacticipant(call, services, call.params.pacticipant);
      return { status: 204 };
    },
  }),
];
