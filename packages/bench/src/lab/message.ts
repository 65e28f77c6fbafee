// What every contender sends: 1 KiB of JSON, signed as Standard Webhooks describes.
import { createHmac, randomBytes } from 'node:crypto';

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

const STATES = ['open', 'paid', 'shipped', 'refunded'];

function randomLine(): object {
  const random = randomBytes(32);
  return {
    id: random.toString('hex', 0, 8),
    customer: random.toString('base64url', 8, 17),
    sku: `SKU-${random.readUInt16BE(17)}`,
    quantity: random[19],
    unitPrice: random.readUInt16BE(20) / 100,
    state: STATES[random[22]! % STATES.length],
    updatedAt: new Date(1.7e12 + random.readUInt32BE(23)).toISOString(),
  };
}

/** Exactly `bytes` of repeated names with random values. For sizes on disk, which `payload` would flatter. */
export function variedPayload(bytes: number): object {
  const lines: object[] = [];
  let room = bytes - JSON.stringify({ lines, note: '' }).length + 1;
  for (let line = randomLine(); JSON.stringify(line).length < room; line = randomLine()) {
    room -= JSON.stringify(line).length + 1;
    lines.push(line);
  }
  return { lines, note: randomBytes(room).toString('hex').slice(0, room) };
}
