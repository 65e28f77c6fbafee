import { randomBytes, randomUUID } from 'node:crypto';

/** A version 7 UUID. It starts with the time, so inserts land together in an index. `place` orders those of one moment. */
export function timeOrderedUuid(now: number, place = 0): string {
  const time = Math.floor(now).toString(16).padStart(12, '0');
  return `${time.slice(0, 8)}-${time.slice(8)}-${(0x7000 + Math.min(place, 0xfff)).toString(16)}${randomUUID().slice(18)}`;
}

/** 22 URL-safe characters. Never a leading dash, which a command line would take for a flag. */
export function newWebhookUuid(): string {
  return randomBytes(16).toString('base64url').replace(/^-/, 'w');
}

export function isUuid(text: string): boolean {
  return /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(text);
}
