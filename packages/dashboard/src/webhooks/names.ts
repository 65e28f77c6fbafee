import { useMemo } from 'preact/hooks';
import type { Link, WebhookList } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';

/** The name of each webhook on the list's first page, by its uuid. */
export function useWebhookNames(): Map<string, string> {
  const { data } = useResource<WebhookList>('/webhooks');
  return useMemo(() => {
    const links = (data?._links['pb:webhooks'] ?? []) as Link[];
    return new Map(links.map(({ href, name = '' }) => [href.split('/').at(-1) ?? '', name.slice(0, 80)]));
  }, [data]);
}
