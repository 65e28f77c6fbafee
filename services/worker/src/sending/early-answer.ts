import type { Socket } from 'node:net';
import { codeOf } from './failure.ts';

type Done = (error?: Error | null) => void;

const refused = new WeakSet<object>();

/**
 * A receiver that refuses a request before it has read it, as with a 413, answers and closes. The next write
 * then fails, and Node would destroy the socket with the answer unread. Reading on finds either the answer or
 * the same reset.
 */
export function readOnAfterReset(socket: Socket): void {
  const patient =
    (done: Done): Done =>
    (error) => {
      if (!error || !/^E(PIPE|CONNRESET|CONNABORTED)$/.test(codeOf(error))) return done(error);
      refused.add(socket);
      done();
    };
  const write = socket._write.bind(socket);
  const writev = socket._writev?.bind(socket);
  socket._write = (chunk, encoding, done) => write(chunk, encoding, patient(done));
  if (writev) socket._writev = (chunks, done) => writev(chunks, patient(done));
}

/** Whether the receiver closed the connection before a request was written in full. */
export function refusedWrite(socket: object | null | undefined): boolean {
  return Boolean(socket && refused.has(socket));
}
