// What the store's statements do, on an array.
import type { Store } from './model.ts';

const NO_FAILURES = { failedAt: [], probing: false };

export function createMemoryStore(): Store {
  const rows: any[] = [];
  const lane: any = { health: NO_FAILURES, calls: [], revision: 0, resets: 0, woken: false };
  let [now, lastId] = [0, 0];
  let webhook: any;

  const pending = () => rows.filter(({ ended }) => !ended).sort((a, b) => a.id - b.id);
  const keyOf = (row) => (webhook?.delivery.ordered && row.kind === 'event' ? row.orderingKey : undefined);
  const ofKey = (row) => pending().filter((other) => keyOf(row) !== undefined && keyOf(other) === keyOf(row));
  const byId = (id: number) => rows.find((row) => row.id === id);

  function revise(changes = {}) {
    Object.assign(lane, changes, { revision: lane.revision + 1, dueAt: Math.min(lane.dueAt ?? now, now) });
  }
  function forget() {
    const pausedUntil = lane.health.pausedUntil && Math.min(lane.health.pausedUntil, now);
    return { resets: lane.resets + 1, health: { ...NO_FAILURES, pausedUntil } };
  }
  function newRow(kind: string, orderingKey: string, bytes: number) {
    const id = ++lastId;
    const counts = { attemptsMade: 0, failures: 0, revision: 0 };
    return {
      id,
      uuid: id,
      kind,
      orderingKey,
      bytes,
      ...counts,
      dueAt: now,
      windowStartedAt: now,
      urgent: kind !== 'event',
    };
  }
  /** Says whether any was parked. */
  function unparkAfter(row, count: number) {
    const parked = ofKey(row)
      .filter(({ id }) => id > row.id)
      .slice(0, count)
      .filter(({ parked }) => parked);
    for (const next of parked) next.parked = false;
    return parked.length > 0;
  }
  function end(ended: any[], reason: string) {
    revise();
    for (const row of ended) row.ended = reason;
    for (const row of ended) unparkAfter(row, 1);
  }
  function requeue(row, reset: boolean, urgent: boolean) {
    revise();
    const fresh = {
      ended: undefined,
      started: false,
      parked: false,
      batchLimit: undefined,
      awaitsRetry: false,
    };
    Object.assign(row, fresh, { dueAt: now, urgent, forced: !reset, revision: row.revision + 1 });
    if (reset) Object.assign(row, { failures: 0, windowStartedAt: now });
  }

  async function read(asked: number, except: any[]) {
    const listOf = (row) => (row.kind !== 'event' ? 0 : row.urgent ? 1 : row.awaitsRetry ? 3 : 2);
    const others = pending().filter((row) => !except.some(({ id }) => id === row.id));
    const inSight = others.filter(({ parked }) => !parked).sort((a, b) => a.dueAt - b.dueAt);
    const heads = [0, 1, 2, 3].flatMap((list) =>
      inSight.filter((row) => listOf(row) === list).slice(0, asked),
    );
    const copy = (row) =>
      row && { ...row, key: keyOf(row), previous: ofKey(row).findLast(({ id }) => id < row.id)?.id };
    const later = heads.map(({ dueAt }) => dueAt).filter((dueAt) => dueAt > now);
    const [oldest] = others
      .filter(({ awaitsRetry }) => awaitsRetry)
      .sort((a, b) => a.windowStartedAt - b.windowStartedAt);
    const due = heads.filter(({ dueAt }) => dueAt <= now).map(copy);
    return {
      ...lane,
      at: now,
      asked,
      due,
      oldest: copy(oldest),
      nextDueAt: later.length > 0 ? Math.min(...later) : undefined,
    };
  }

  async function record({ revision, resets, results, state, runLength, starting = [], release }: any) {
    const verdicts = results.flatMap((result) => result.verdicts);
    for (const { delivery, sent, status, failureReason, failures, retryAt, batchLimit } of verdicts) {
      const row = byId(delivery.id);
      row.attemptsMade += Number(sent);
      if (row.revision !== delivery.revision || (row.ended && status !== 'success')) continue;
      const ended = status === 'retrying' ? undefined : (failureReason ?? status);
      Object.assign(row, { failures, batchLimit, ended, started: false, parked: false });
      if (retryAt !== undefined)
        Object.assign(row, { dueAt: retryAt, urgent: false, forced: false, awaitsRetry: true });
    }
    const ended = verdicts.map(({ delivery }) => byId(delivery.id)).filter((row) => row.ended);
    const woken = ended.filter((row) => unparkAfter(row, runLength ?? 0)).length > 0 || lane.woken;
    if (revision === lane.revision) for (const id of starting) byId(id).started = true;
    if (resets === lane.resets) lane.health = state.health;
    Object.assign(lane, { calls: state.calls, lastSuccessAt: state.lastSuccessAt });
    if (release) lane.dueAt = woken || revision !== lane.revision ? now : release.dueAt;
    return { revision: lane.revision, woken };
  }

  return {
    read,
    record,
    setTime: (time) => (now = time),
    async publish(key, bytes) {
      const row = newRow('event', key, bytes);
      return { id: row.id, commit: () => rows.push(row) && Object.assign(lane, { woken: true, dueAt: now }) };
    },
    ping: () => rows.push(newRow('ping', '', 10)) && revise(),
    save(changed) {
      if (!changed?.delivery.ordered !== !webhook?.delivery.ordered)
        for (const row of rows) row.parked = false;
      revise(changed?.enabled && webhook?.enabled ? {} : forget());
      if (!changed) lane.pausedByHandUntil = undefined;
      webhook = changed;
    },
    pause: (until) => revise({ pausedByHandUntil: until, ...(until === undefined && forget()) }),
    cancel: (id) => end([byId(id)], 'cancelled'),
    retry: (id, reset) => requeue(byId(id), reset, true),
    replayFailures(reset) {
      const failed = rows.filter(({ kind, ended }) => kind === 'event' && ended && ended !== 'success');
      for (const row of failed) requeue(row, reset, false);
    },
    rows: async () => rows.map((row) => ({ ...row })).sort((a, b) => a.id - b.id),
    lane: async () => ({ ...lane }),
    claim: (size) => ((lane.woken = false), read(size, [])),
    park(deliveries) {
      for (const given of deliveries) {
        const [first, ...later] = ofKey(given);
        if (first?.id < given.id) for (const row of later) row.parked ||= row.id >= given.id;
      }
    },
    failBacklog: () => end(webhook?.enabled ? [] : pending(), webhook ? 'disabled' : 'deleted'),
  };
}
