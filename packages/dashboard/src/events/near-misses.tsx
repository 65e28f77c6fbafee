import type { JSX } from 'preact';
import { withQuery } from '../api/address.ts';
import type { Event, NearMiss } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { Card } from '../parts/page.tsx';
import { Empty, Loaded } from '../parts/states.tsx';
import { href } from '../shell/router.ts';

export function NearMisses({ event: { id, target } }: { event: Pick<Event, 'id' | 'target'> }): JSX.Element {
  const resource = useResource<{ nearMisses: NearMiss[] }>(
    withQuery(`/events/${encodeURIComponent(id)}/near-misses`, { target }),
  );
  return (
    <Card title="The nearest webhooks" actions={<small>As they are now</small>}>
      <Loaded resource={resource}>
        {({ nearMisses }) =>
          nearMisses.length === 0 ? (
            <Empty icon="hook" title="There is no webhook that missed it" />
          ) : (
            <ul class="misses">
              {nearMisses.map(({ webhookUuid, description, reasons }) => (
                <li key={webhookUuid}>
                  <div>
                    <a href={href(`/webhooks/${webhookUuid}`)}>{description}</a>
                    {reasons.map((reason) => (
                      <p class="muted">{reason}</p>
                    ))}
                  </div>
                </li>
              ))}
            </ul>
          )
        }
      </Loaded>
    </Card>
  );
}
