import { Writable } from 'node:stream';

const GATHER_MS = 20;
/** A pipe keeps a write of this size whole, so the lines of processes that share it do not mix. */
const ATOMIC_BYTES = 4096;

let output: NodeJS.WritableStream | undefined;

/** Standard output. Unless it is a terminal, lines that come close together share one system call. */
export function gatheredOutput(): NodeJS.WritableStream {
  if (process.stdout.isTTY) return process.stdout;
  if (output) return output;

  let gathered = '';
  let gatheredBytes = 0;
  function flush(): void {
    if (gathered) process.stdout.write(gathered);
    gathered = '';
    gatheredBytes = 0;
  }
  process.on('exit', flush);
  return (output = new Writable({
    decodeStrings: false,
    write(line: string, _encoding, done) {
      const size = Buffer.byteLength(line);
      if (gatheredBytes + size > ATOMIC_BYTES) flush();
      if (!gathered) setTimeout(flush, GATHER_MS).unref();
      gathered += line;
      gatheredBytes += size;
      done();
    },
  }));
}
