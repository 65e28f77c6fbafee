import type { JSX } from 'preact';
import { withQuery } from '../api/address.ts';
import { useAccess } from '../api/caller.ts';
import type { Event, NearMiss } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { ReplayButton } from '../deliveries/replay.tsx';
import { Card } from '../parts/page.tsx';
import { Empty, Loaded } from '../parts/states.tsx';
import { href } from '../shell/router.ts';

export function NearMisses({ event: { id, target, createdAt } }: { event: Event }): JSX.Element {
  const maySend = useAccess().may('manage');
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
              {nearMisses.map(({ webhookUuid, description, matchesNow, reasons }) => (
                <li key={webhookUuid}>
                  <div>
                    <a href={href(`/webhooks/${webhookUuid}`)}>{description}</a>
                    {reasons.map((reason) => (
                      <p class="muted">{reason}</p>
                    ))}
                  </div>
                  {matchesNow && maySend && <ReplayButton webhook={webhookUuid} since={createdAt} missed />}
                </li>
              ))}
            </ul>
          )
        }
      </Loaded>
    </Card>
  );
}
