const TYPE_OIDS = { bytea: 17, text: 25 };
const HEADER_BYTES = 20;

/**
 * An array parameter in Postgres's binary form, which pg sends as it is. Payloads and transcripts are most of
 * what we write, and as text they would be escaped here and parsed there.
 */
export function binaryArray(type: keyof typeof TYPE_OIDS, items: (string | Buffer)[]): Buffer {
  const size = items.reduce((bytes, item) => bytes + 4 + Buffer.byteLength(item), HEADER_BYTES);
  const array = Buffer.allocUnsafe(size);
  const [dimensions, hasNulls, firstIndex] = [1, 0, 1];
  let at = 0;
  for (const field of [dimensions, hasNulls, TYPE_OIDS[type], items.length, firstIndex]) {
    at = array.writeInt32BE(field, at);
  }
  for (const item of items) {
    const length = typeof item === 'string' ? array.write(item, at + 4) : item.copy(array, at + 4);
    at = array.writeInt32BE(length, at) + length;
  }
  return array;
}
