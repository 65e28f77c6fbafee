// What every contender sends: 1 KiB of JSON, signed as Standard Webhooks describes.
import { createHmac } from 'node:crypto';

const KEY = Buffer.alloc(24, 'benchmark');
export const SECRET = `whsec_${KEY.toString('base64')}`;

export function signatureOf(id: string, timestamp: string, body: string | Buffer): string {
  return `v1,${createHmac('sha256', KEY).update(`${id}.${timestamp}.`).update(body).digest('base64')}`;
}

/** Milliseconds on a clock that all processes of the machine share. */
export function clock(): number {
  return Number(process.hrtime.bigint()) / 1e6;
}

const LINES = Array.from({ length: 10 }, (_, index) => ({
  sku: `SKU-${1000 + index}`,
  description: 'Monthly subscription, one seat',
  quantity: index + 1,
  unitPrice: 1999,
}));

/** An invoice of exactly 1,024 bytes. `sentAt` comes first, where the receiver looks for it. */
export function payload(sentAt = 0): object {
  const invoice = { sentAt, currency: 'EUR', lines: LINES, note: '' };
  return { ...invoice, note: 'n'.repeat(1024 - JSON.stringify(invoice).length) };
}
