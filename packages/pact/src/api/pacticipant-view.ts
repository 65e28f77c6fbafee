import { Links, pactTime, path, Time } from '@hooklane/api/host';
import { Strict } from '@hooklane/core';
import { type Static, Type } from '@sinclair/typebox';
import type { Pacticipant } from '../store/pacticipants.ts';
import type { Version } from '../store/versions.ts';
import { curies, pacticipantUrl, tagLink, versionUrl } from './links.ts';

const Text = Type.Optional(Type.String());

export const NamedView = Strict({ name: Type.String(), _links: Links }, { title: 'LabelTagOrBranch' });

export const PacticipantView = Strict(
  {
    name: Type.String(),
    displayName: Type.String(),
    repositoryUrl: Text,
    mainBranch: Text,
    createdAt: Time,
    _embedded: Strict({ labels: Type.Array(NamedView) }),
    _links: Links,
  },
  { title: 'Pacticipant' },
);

export const VersionView = Strict(
  {
    number: Type.String(),
    buildUrl: Text,
    createdAt: Time,
    _embedded: Strict({ branchVersions: Type.Array(NamedView), tags: Type.Array(NamedView) }),
    _links: Links,
  },
  { title: 'PacticipantVersion' },
);

type Named = Static<typeof NamedView>;

export function pacticipantView(pacticipant: Pacticipant, base: string): Static<typeof PacticipantView> {
  const { name, displayName = name, repositoryUrl, mainBranch, labels, createdAt } = pacticipant;
  const href = pacticipantUrl(base, name);
  const template = (title: string, rest: string) => ({ title, href: href + rest, templated: true });
  return {
    name,
    displayName,
    repositoryUrl,
    mainBranch,
    createdAt: pactTime(createdAt),
    _embedded: { labels: labels.map((label) => labelView(name, label, base)) },
    _links: {
      self: { href },
      'pb:version': template('Get or create a version', '/versions/{version}'),
      'pb:version-tag': template('Get, create or delete a tag', '/versions/{version}/tags/{tag}'),
      'pb:branch-version': template('Add a version to a branch', '/branches/{branch}/versions/{version}'),
      'pb:label': template('Get, create or delete a label', '/labels/{label}'),
      curies: curies(base),
    },
  };
}

export function versionView(name: string, version: Version, base: string): Static<typeof VersionView> {
  const { number, buildUrl, createdAt, branches, tags } = version;
  return {
    number,
    buildUrl,
    createdAt: pactTime(createdAt),
    _embedded: {
      branchVersions: branches.map((branch) => branchVersionView(name, number, branch, base)),
      tags: tags.map((tag) => tagView(name, number, tag, base)),
    },
    _links: {
      self: { title: 'Version', name: number, href: versionUrl(base, name, number) },
      'pb:pacticipant': { title: 'Pacticipant', name, href: pacticipantUrl(base, name) },
    },
  };
}

export function labelView(name: string, label: string, base: string): Named {
  const href = pacticipantUrl(base, name) + path`/labels/${label}`;
  return { name: label, _links: { self: { title: 'Label', name: label, href } } };
}

export function tagView(name: string, version: string, tag: string, base: string): Named {
  return { name: tag, _links: { self: tagLink(base, name, version, tag) } };
}

export function branchVersionView(name: string, version: string, branch: string, base: string): Named {
  const href = pacticipantUrl(base, name) + path`/branches/${branch}/versions/${version}`;
  return { name: branch, _links: { self: { title: 'Branch version', name: branch, href } } };
}
