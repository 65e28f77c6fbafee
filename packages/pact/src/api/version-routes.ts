import { type Route, route } from '@hooklane/api/host';
import { Faults, Name } from '@hooklane/core';
import type { Database } from '@hooklane/store';
import { Type } from '@sinclair/typebox';
import { ensurePacticipants, type Pacticipant } from '../store/pacticipants.ts';
import {
  findBranchHead,
  findVersion,
  type MarkKind,
  removeMark,
  saveVersion,
  type Version,
} from '../store/versions.ts';
import { missing, pacticipantNamed } from './find.ts';
import { checkNames, readMembers, requireNames, Url } from './input.ts';
import { versionUrl } from './links.ts';
import { branchVersionView, NamedView, tagView, VersionView, versionView } from './pacticipant-view.ts';

const { Optional } = Type;

const tag = 'Pacticipants';
const VERSION = '/pacticipants/:pacticipant/versions/:version';
const BRANCH = '/pacticipants/:pacticipant/branches/:name';

const VersionDetails = Type.Object(
  {
    buildUrl: Optional(Url),
    branch: Optional(Name()),
    tags: Optional(Type.Array(Type.Object({ name: Name() }), { maxItems: 100 })),
  },
  { title: 'VersionDetails' },
);

type VersionParams = Record<'pacticipant' | 'version', string>;

async function versionIn(db: Database, params: VersionParams): Promise<[Pacticipant, Version]> {
  const pacticipant = await pacticipantNamed(db, params.pacticipant);
  const version = await findVersion(db, pacticipant, params.version);
  return [pacticipant, version ?? missing(`version '${params.version}' of ${pacticipant.name}`)];
}

function save(
  db: Database,
  { pacticipant, version }: VersionParams,
  details: Parameters<typeof saveVersion>[3],
): ReturnType<typeof saveVersion> {
  return db.transaction(async (tx) => {
    const [owner] = await ensurePacticipants(tx, [pacticipant]);
    return saveVersion(tx, owner, version, details);
  });
}

/** A version's tags and its branches behave alike. */
function markRoutes(
  kind: MarkKind,
  path: `${typeof VERSION}/tags/:name` | `${typeof BRANCH}/versions/:version`,
  view: typeof tagView,
): Route[] {
  const marksOf = (version?: Version): string[] => (kind === 'tag' ? version?.tags : version?.branches) ?? [];
  const hasIt = { description: `The version has the ${kind}.`, schema: NamedView };
  return [
    route({
      method: 'GET',
      path,
      tag,
      summary: `Show a version's ${kind}`,
      scope: 'read',
      answers: { 200: hasIt },
      async handle({ params, base }, { db }) {
        const [, version] = await versionIn(db, params);
        if (!marksOf(version).includes(params.name)) missing(`${kind} '${params.name}' of this version`);
        return { body: view(params.pacticipant, params.version, params.name, base) };
      },
    }),
    route({
      method: 'PUT',
      path,
      tag,
      summary: `Give a version a ${kind}`,
      scope: 'publish',
      answers: { 200: hasIt, 201: { description: `The ${kind} is new to it.`, schema: NamedView } },
      async handle({ params, base }, { db }) {
        const { pacticipant, version, name } = params;
        requireNames({ pacticipant, version, [kind]: name });
        const { before } = await save(db, params, kind === 'tag' ? { tags: [name] } : { branch: name });
        return {
          status: marksOf(before).includes(name) ? 200 : 201,
          body: view(pacticipant, version, name, base),
        };
      },
    }),
    route({
      method: 'DELETE',
      path,
      tag,
      summary: `Take a ${kind} from a version`,
      scope: 'publish',
      answers: { 204: { description: 'The version stays.' } },
      async handle({ params }, { db }) {
        const [pacticipant, version] = await versionIn(db, params);
        const removed = await removeMark(db, pacticipant, kind, params.name, version);
        return removed ? { status: 204 } : missing(`${kind} '${params.name}' of this version`);
      },
    }),
  ];
}

export const versionRoutes = [
  route({
    method: 'GET',
    path: VERSION,
    tag,
    summary: 'Show a version',
    scope: 'read',
    answers: { 200: { description: 'With its branches and tags.', schema: VersionView } },
    async handle({ params, base }, { db }) {
      const [{ name }, version] = await versionIn(db, params);
      return { body: versionView(name, version, base) };
    },
  }),

  ...(['PUT', 'PATCH'] as const).map((method) =>
    route({
      method,
      path: VERSION,
      tag,
      summary: 'Create a version, or add to it',
      scope: 'publish',
      body: { schema: VersionDetails, optional: true },
      answers: {
        200: { description: 'It existed.', schema: VersionView },
        201: { description: 'It is new.', schema: VersionView },
      },
      async handle({ params, json, base }, { db }) {
        const faults = new Faults();
        const { buildUrl, branch, tags = [] } = readMembers(json, VersionDetails, faults);
        faults.throwIfAny();
        const names = tags.map(({ name }) => name);
        checkNames({ ...params, branch, tags: names }, faults);
        faults.throwIfAny();
        const { version, before } = await save(db, params, { buildUrl, branch, tags: names });
        return { status: before ? 200 : 201, body: versionView(params.pacticipant, version, base) };
      },
    }),
  ),

  ...markRoutes('tag', `${VERSION}/tags/:name`, tagView),
  ...markRoutes('branch', `${BRANCH}/versions/:version`, branchVersionView),

  route({
    method: 'GET',
    path: BRANCH,
    tag,
    summary: 'Show a branch',
    scope: 'read',
    answers: { 200: { description: 'With a link to its latest version.', schema: NamedView } },
    async handle({ params: { pacticipant, name }, base, url }, { db }) {
      const head = await findBranchHead(db, await pacticipantNamed(db, pacticipant), name);
      if (head === undefined) return missing(`branch '${name}' of ${pacticipant}`);
      const latest = { title: 'Latest version', name: head, href: versionUrl(base, pacticipant, head) };
      return { body: { name, _links: { self: { href: url }, 'pb:latest-version': latest } } };
    },
  }),

  route({
    method: 'DELETE',
    path: BRANCH,
    tag,
    summary: 'Delete a branch',
    scope: 'publish',
    answers: { 204: { description: 'Its versions stay.' } },
    async handle({ params: { pacticipant, name } }, { db }) {
      const removed = await removeMark(db, await pacticipantNamed(db, pacticipant), 'branch', name);
      return removed ? { status: 204 } : missing(`branch '${name}' of ${pacticipant}`);
    },
  }),
];
