import { Links } from '@hooklane/api/host';
import { type JsonText, toJson } from '@hooklane/core';
import { Type } from '@sinclair/typebox';
import { contentUrl, pactUrl, pairUrl } from '../rules/urls.ts';
import type { StoredPact } from '../store/find-pacts.ts';
import { curies, pairLinks, publicationLink, versionUrl } from './links.ts';

export const PactView = Type.Object(
  { _links: Links },
  { title: 'Pact', description: 'The pact as it was published, with links added.' },
);

/** The text of a JSON object with more members. A large object is never taken apart. */
export function withMembers(json: JsonText, more: object): string {
  return json === '{}' ? toJson(more) : `${json.slice(0, -1)},${toJson(more).slice(1)}`;
}

export function pactView(pact: StoredPact, json: JsonText, base: string, url: string): string {
  const { name, version } = pact.consumer;
  const publication = pact.current && version ? publicationLink(base, pact, version) : undefined;
  const _links = {
    self: { ...publication, href: url },
    ...pairLinks(base, pact),
    'pb:consumer-version': version && {
      title: 'Consumer version',
      name: version,
      href: versionUrl(base, name, version),
    },
    'pb:pact-version': { title: 'This content', name: pact.sha, href: contentUrl(base, pact, pact.sha) },
    'pb:publish-verification-results': {
      title: 'POST a verification result',
      href: `${pactUrl(base, pact)}/verification-results`,
    },
    'pb:triggered-webhooks': publication && {
      title: 'Webhooks triggered by the publication of this pact',
      href: `${publication.href}/triggered-webhooks`,
    },
    'pb:webhooks-status': { title: 'Webhooks status', href: `${pairUrl(base, pact)}/webhooks/status` },
    curies: curies(base),
  };
  return withMembers(json, { _links });
}
