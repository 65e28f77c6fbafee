import zlib from 'node:zlib';

export interface Codec {
  deflate(bytes: Buffer): Buffer;
  inflate(bytes: Buffer): Buffer;
}

/** The parts of a zlib stream by which Node's own synchronous functions drive it. */
interface Engine extends zlib.ZlibReset {
  _handle?: {
    writeSync?(flush: number, ...inputAndOutput: [Buffer, number, number, Buffer, number, number]): void;
  };
  /** The room left in the output, and the bytes left in the input. */
  _writeState?: Uint32Array;
  on(event: 'error', listener: () => void): this;
}

const scratch = Buffer.allocUnsafe(64 * 1024);

/**
 * Raw deflate at its fastest level. Making a stream takes longer than compressing a kilobyte, so small inputs
 * reuse one. Node does not document that, and its public functions take over wherever it does not work.
 * With those alone, the benchmark's `intake` takes a quarter fewer events in batches.
 */
export function createCodec(dictionary?: Buffer): Codec {
  const options = { level: 1, dictionary };
  const [deflater, inflater] = [zlib.createDeflateRaw(options), zlib.createInflateRaw(options)].map(
    (stream) => (stream as Engine).on('error', () => {}),
  ) as [Engine, Engine];
  return {
    deflate: (bytes) => runOnce(deflater, bytes) ?? zlib.deflateRawSync(bytes, options),
    inflate: (bytes) => runOnce(inflater, bytes) ?? zlib.inflateRawSync(bytes, options),
  };
}

function runOnce(engine: Engine, input: Buffer): Buffer | undefined {
  if (input.length > scratch.length / 4 || !engine._handle?.writeSync || !engine._writeState)
    return undefined;
  engine._handle.writeSync(zlib.constants.Z_FINISH, input, 0, input.length, scratch, 0, scratch.length);
  // An error closes the stream for good.
  if (!engine._handle) return undefined;
  const [room = 0, unread] = engine._writeState;
  engine.reset();
  return room > 0 && unread === 0 ? Buffer.from(scratch.subarray(0, -room)) : undefined;
}
