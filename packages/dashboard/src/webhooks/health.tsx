import type { JSX } from 'preact';
import type { WebhookStatus } from '../api/types.ts';
import { plural } from '../parts/format.ts';
import type { IconName } from '../parts/icon.tsx';
import { Badge, type Tone } from '../parts/states.tsx';
import { Relative } from '../parts/time.tsx';

export type Condition = WebhookStatus & { enabled?: boolean; disabledReason?: string | null };

/** A backlog older than this is worth a look, even if no attempt fails. */
const BEHIND_MS = 5 * 60_000;

const LOOKS = {
  disabled: ['Disabled', 'plain', 'off'],
  paused: ['Paused', 'warn', 'pause'],
  slowed: ['Slowed', 'warn', 'clock'],
  failing: ['Failing', 'bad', 'alert'],
  behind: ['Behind', 'warn', 'clock'],
  healthy: ['Healthy', 'good', 'check'],
  unused: ['No traffic', 'plain', undefined],
} satisfies Record<string, [string, Tone, IconName?]>;

export function healthOf({
  enabled,
  paused,
  slowedUntil,
  lastFailureAt,
  lastSuccessAt,
  oldestPendingAt,
}: Condition): keyof typeof LOOKS {
  if (enabled === false) return 'disabled';
  if (paused) return 'paused';
  if (slowedUntil) return 'slowed';
  if ((lastFailureAt ?? '') > (lastSuccessAt ?? '')) return 'failing';
  if (oldestPendingAt && Date.now() - Date.parse(oldestPendingAt) > BEHIND_MS) return 'behind';
  return lastSuccessAt ? 'healthy' : 'unused';
}

export function HealthBadge({ webhook }: { webhook: Condition }): JSX.Element {
  const [label, tone, icon] = LOOKS[healthOf(webhook)];
  return (
    <Badge tone={tone} icon={icon}>
      {label}
    </Badge>
  );
}

export function HealthReason({ webhook }: { webhook: Condition }): JSX.Element {
  const { disabledReason, pausedUntil, lastSuccessAt, oldestPendingAt, pending } = webhook;
  const health = healthOf(webhook);
  if (health === 'disabled') return <>{disabledReason ?? 'Switched off by hand'}</>;
  if (health === 'paused') {
    return (
      <>
        {webhook.pausedByHand ? 'Paused by hand' : 'Too many failures'},{' '}
        {pausedUntil ? (
          <>
            resumes <Relative at={pausedUntil} awaited />
          </>
        ) : (
          'until it is resumed'
        )}
      </>
    );
  }
  if (health === 'slowed' && webhook.slowedUntil) {
    return (
      <>
        The receiver asked for a break, which ends <Relative at={webhook.slowedUntil} awaited />
      </>
    );
  }
  if (health === 'behind' && oldestPendingAt) {
    return (
      <>
        {plural(pending, 'delivery', 'deliveries')} waiting, the oldest from <Relative at={oldestPendingAt} />
      </>
    );
  }
  if (lastSuccessAt)
    return (
      <>
        Last success <Relative at={lastSuccessAt} />
      </>
    );
  return <>{health === 'failing' ? 'No attempt has succeeded' : 'No event sent yet'}</>;
}
