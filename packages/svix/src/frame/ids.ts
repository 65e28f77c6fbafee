import { hash, randomBytes } from 'node:crypto';

type Kind = 'app' | 'ep' | 'msg' | 'atmpt' | 'qtask';

const DIGITS = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';
const LENGTH = 27;

/** As Svix writes ids: the kind, and a number of up to 160 bits in 27 letters and digits. */
export function idOf(kind: Kind, number: bigint): string {
  let text = '';
  for (let rest = number; text.length < LENGTH; rest /= 62n) text = DIGITS[Number(rest % 62n)] + text;
  return `${kind}_${text}`;
}

export function isId(kind: Kind, text: string): boolean {
  return text.startsWith(`${kind}_`) && /^[0-9A-Za-z]{27}$/.test(text.slice(kind.length + 1));
}

export function numberIn(kind: Kind, id: string): bigint | undefined {
  if (!isId(kind, id)) return undefined;
  return [...id.slice(-LENGTH)].reduce((number, digit) => number * 62n + BigInt(DIGITS.indexOf(digit)), 0n);
}

export function newId(kind: Kind): string {
  return idOf(kind, BigInt(`0x${randomBytes(20).toString('hex')}`));
}

/** The same for the same parts, and otherwise as good as random. */
export function derivedId(kind: Kind, ...parts: string[]): string {
  return idOf(kind, BigInt(`0x${hash('sha256', JSON.stringify(parts)).slice(0, 40)}`));
}
