import { type Link, path } from '@hooklane/api/host';
import type { Pair } from '../rules/pact.ts';
import { pairUrl, publicationUrl } from '../rules/urls.ts';

export function pacticipantUrl(base: string, name: string): string {
  return base + path`/pacticipants/${name}`;
}

export function versionUrl(base: string, name: string, version: string): string {
  return base + path`/pacticipants/${name}/versions/${version}`;
}

export function tagLink(base: string, name: string, version: string, tag: string): Link {
  return { title: 'Tag', name: tag, href: versionUrl(base, name, version) + path`/tags/${tag}` };
}

export function curies(base: string): Link[] {
  return [{ name: 'pb', href: `${base}/doc/{rel}`, templated: true }];
}

export function pairLinks(base: string, pair: Pair): Record<string, Link> {
  const [consumer, provider] = [pair.consumer.name, pair.provider.name];
  return {
    'pb:consumer': { title: 'Consumer', name: consumer, href: pacticipantUrl(base, consumer) },
    'pb:provider': { title: 'Provider', name: provider, href: pacticipantUrl(base, provider) },
    'pb:pact-webhooks': {
      title: `Webhooks for the pact between ${consumer} and ${provider}`,
      href: `${pairUrl(base, pair)}/webhooks`,
    },
  };
}

export function publicationLink(base: string, pair: Pair, version: string): Link {
  const name = `Pact between ${pair.consumer.name} (${version}) and ${pair.provider.name}`;
  return { title: 'Pact', name, href: publicationUrl(base, pair, version) };
}
