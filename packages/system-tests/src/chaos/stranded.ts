// Looks for deliveries that no worker would ever come to.
import { query } from '@hooklane/testkit';
import type { Stage } from './run.ts';

/** One statement sees one moment, so it holds under load too. It shares no SQL with the engine that it checks. */
const FIND_FLAWS = `
  SELECT flaw, count(*)::integer, min(description) AS webhook FROM (
    SELECT coalesce(lane, webhook_id) AS lane,
      CASE WHEN lane IS NULL THEN 'unfinished deliveries that are not in pending'
           ELSE 'rows of pending that have no unfinished delivery' END AS flaw
    FROM pending FULL JOIN (SELECT * FROM deliveries WHERE finished_at IS NULL) AS unfinished
      ON (pending.uuid, lane, key, pending.id) = (unfinished.uuid, webhook_id, ordering_key, unfinished.id)
    WHERE lane IS NULL OR webhook_id IS NULL
    UNION ALL
    SELECT lane, 'keys whose first row is parked'
    FROM (SELECT DISTINCT ON (lane, key) lane, parked FROM pending ORDER BY lane, key, id) AS first WHERE parked
  ) AS flaws LEFT JOIN webhooks ON webhooks.id = lane GROUP BY flaw`;

/** Asks both the tables and the API, and writes what is wrong into the history. */
export async function lookForStranded({ fleet, application, history }: Stage, when: string): Promise<void> {
  const flaws = await query<{ flaw: string; count: number; webhook: string }>(fleet.postgres.url, FIND_FLAWS);
  for (const { flaw, count, webhook } of flaws) {
    history.stranded.push(`${when}, ${flaw}: ${count}, as for ${webhook}`);
  }
  const { stranded } = await application.send<{ stranded: { deliveries: number } }>(
    'GET',
    '/stats?stranded=true',
  );
  if (stranded.deliveries !== 0) history.stranded.push(`${when}, /stats gives ${JSON.stringify(stranded)}`);
}
