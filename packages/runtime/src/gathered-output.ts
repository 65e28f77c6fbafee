import { Writable } from 'node:stream';

const GATHER_MS = 20;

let output: NodeJS.WritableStream | undefined;

/** Standard output. Unless it is a terminal, lines that come close together share one system call. */
export function gatheredOutput(): NodeJS.WritableStream {
  if (process.stdout.isTTY) return process.stdout;
  if (output) return output;

  let gathered = '';
  function flush(): void {
    if (gathered) process.stdout.write(gathered);
    gathered = '';
  }
  process.on('exit', flush);
  return (output = new Writable({
    decodeStrings: false,
    write(line: string, _encoding, done) {
      if (!gathered) setTimeout(flush, GATHER_MS).unref();
      gathered += line;
      done();
    },
  }));
}
