import { createHash } from 'node:crypto';

/** A number in [0, 1) that depends on the seed and the labels alone, and not on when it is asked for. */
export function chance(seed: number, ...labels: (string | number)[]): number {
  return (
    createHash('md5')
      .update([seed, ...labels].join(' '))
      .digest()
      .readUInt32BE() /
    2 ** 32
  );
}
