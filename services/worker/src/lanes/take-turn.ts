/**
 * A turn is one worker's time on one lane: claim a page of due deliveries, send them (send-page.ts), and claim
 * again, until nothing is due or the slice of time is used up.
 */
import { failOutstanding, type LaneId, openWebhook } from '@hooklane/store';
import { type Leases, moment } from './leases.ts';
import { FIRST_PAGE, nextPageSize } from './page-size.ts';
import { type Page, type PageTools, sendPage } from './send-page.ts';

const SLICE_MS = 1000;

export interface TurnTools extends PageTools {
  leases: Leases;
}

/** Resolves with whether the lane needs another turn. */
export async function takeTurn(tools: TurnTools, lane: LaneId): Promise<boolean> {
  const { ledger, leases, stopping } = tools;
  const endsAt = performance.now() + SLICE_MS;
  const isOver = (): boolean => stopping.aborted || performance.now() > endsAt;

  for (let size = FIRST_PAGE; ;) {
    const askedAt = moment();
    const claim = await ledger.claim(lane, size);
    if (claim.state === 'raced') continue;
    if (claim.state === 'idle' && claim.dueInMs !== undefined) tools.wakeIn(lane, claim.dueInMs);
    if (claim.state !== 'taken') return false;

    const claimMs = performance.now() - askedAt[0];
    const full = claim.deliveries.length === size;
    const hold = leases.hold(claim.lease, askedAt);
    try {
      const { more, released } = await work(tools, { claim, claimMs, hold, full, isOver });
      if (!more || (released && isOver())) return more;
    } finally {
      hold.drop();
    }
    const now = performance.now();
    size = nextPageSize(claim.deliveries, { tookMs: now - askedAt[0], leftMs: endsAt - now });
  }
}

/** All that a disabled webhook still sends is an execute. A deleted one sends nothing. */
async function work(tools: TurnTools, page: Omit<Page, 'webhook'>): ReturnType<typeof sendPage> {
  const { claim, hold } = page;
  const webhook = claim.webhook && openWebhook(tools.keyring, claim.webhook);
  if (webhook?.enabled) return sendPage(tools, { ...page, webhook });

  const executes = claim.deliveries.filter(({ kind }) => kind === 'execute');
  if (webhook && executes.length > 0) {
    return sendPage(tools, { ...page, claim: { ...claim, deliveries: executes }, webhook, full: true });
  }
  const more = await failOutstanding(tools.db, hold.lease.lane);
  const version = await tools.ledger.record(hold, { release: true });
  return { more: more || version?.revision !== claim.revision, released: true };
}
