import type { JSX } from 'preact';
import { withQuery } from '../api/address.ts';
import { useAccess } from '../api/caller.ts';
import { request } from '../api/request.ts';
import type { Run, RunList } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { ActionButton } from '../parts/button.tsx';
import { count, percent } from '../parts/format.ts';
import { Notice } from '../parts/states.tsx';
import { Relative } from '../parts/time.tsx';
import { href } from '../shell/router.ts';

const NAMES: Record<Run['action'], string> = {
  replay: 'A replay',
  missing: 'A replay of missed events',
  cancel: 'A cancel',
};

/** A run that was stopped is shown for this long, so that it does not seem to have finished. */
const STOP_SHOWN_MS = 10 * 60_000;

/** The replays and cancels that are going on in the background: one webhook's, or all. */
export function Runs({ webhook }: { webhook?: string }): JSX.Element {
  const manages = useAccess().may('manage');
  const status = webhook ? undefined : 'running';
  const { data } = useResource<RunList>(withQuery('/runs', { webhook, status }), { every: 2000 });
  const shown = data?._embedded.runs.filter(
    ({ status, finishedAt }) =>
      !finishedAt || (status === 'stopped' && Date.now() - Date.parse(finishedAt) < STOP_SHOWN_MS),
  );
  return (
    <>
      {shown?.map(({ id, action, webhookUuid, done, total, stopReason, createdAt }) => (
        <Notice
          key={id}
          tone={stopReason ? 'warn' : 'plain'}
          title={`${NAMES[action]} ${stopReason ? 'did not finish' : 'is running'}`}
          action={
            manages &&
            !stopReason && <ActionButton work={() => request('POST', `/runs/${id}/stop`)}>Stop</ActionButton>
          }
        >
          {stopReason && `${stopReason}. `}
          {count(done)} of {count(total)} done ({percent(done, total)}), started <Relative at={createdAt} />.{' '}
          {!webhook && <a href={href(`/webhooks/${webhookUuid}`)}>Show its webhook</a>}
          {!stopReason && <meter aria-label="Progress" value={done} max={total} />}
        </Notice>
      ))}
    </>
  );
}
