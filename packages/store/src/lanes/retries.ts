/** SQL for a delivery whose attempt has failed, and that nobody has sent again by hand since. */
export const AWAITS_RETRY = 'next_attempt_at IS NOT NULL AND failures > 0 AND NOT forced';

/**
 * SQL that selects the deliveries which await a retry and come before `delivery` under its key, in a `lane` that
 * keeps order. It says "awaits a retry" as only one index does, so that no plan can walk another.
 */
export function retryBefore(delivery: string, lane: string): string {
  return `SELECT earlier.next_attempt_at FROM deliveries AS earlier
    WHERE earlier.webhook_id = ${delivery}.webhook_id AND earlier.ordering_key = ${delivery}.ordering_key
      AND earlier.id < ${delivery}.id AND CASE WHEN failures > 0 AND NOT forced THEN finished_at IS NULL END
      AND (${lane}.ordered OR earlier.ordering_key <> '' OR earlier.subject = ${delivery}.subject)`;
}
