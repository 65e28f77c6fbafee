import { isUuid, type Keyring } from '@hooklane/core';
import type { Queryable } from '../database.ts';
import { sql } from '../statement.ts';
import { type DeliveryRecord, limitToTenant, readDeliveries } from './delivery-row.ts';

export async function findDelivery(
  db: Queryable,
  keyring: Keyring,
  uuid: string,
  tenant?: string,
): Promise<DeliveryRecord | undefined> {
  if (!isUuid(uuid)) return undefined;
  const [delivery] = await readDeliveries(
    db,
    keyring,
    limitToTenant(sql('deliveries').where({ uuid }), tenant),
  );
  return delivery;
}
