/**
 * An event in a file that has no id gets one from its content and from how many equal events came before it.
 * Unlike a line number, that survives the repair or removal of other lines, so a second run repeats nothing.
 */
import { createHash } from 'node:crypto';

/** Counts keys of 48 bits in typed arrays, since a Map ends at 16 million entries and needs far more memory. */
function createTally(): (key: number) => number {
  let keys = new Float64Array(1024);
  let counts = new Uint32Array(keys.length);
  let used = 0;

  function slotOf(key: number): number {
    let slot = key % keys.length;
    while (counts[slot] !== 0 && keys[slot] !== key) slot = (slot + 1) % keys.length;
    keys[slot] = key;
    return slot;
  }

  function grow(): void {
    const [oldKeys, oldCounts] = [keys, counts];
    [keys, counts] = [new Float64Array(keys.length * 2), new Uint32Array(keys.length * 2)];
    oldCounts.forEach((count, slot) => count > 0 && (counts[slotOf(oldKeys[slot]!)] = count));
  }

  return (key) => {
    if (used > keys.length * 0.75) grow();
    const count = ++counts[slotOf(key)]!;
    if (count === 1) used++;
    return count;
  };
}

/** Another `run` gives the same events other ids. */
export function createEventIds(run: string): (json: string) => string {
  const tally = createTally();
  return (json) => {
    const hash = createHash('sha256').update(`${run}\n${json}`).digest();
    return `file-${hash.toString('hex', 0, 16)}-${tally(hash.readUIntBE(0, 6))}`;
  };
}
