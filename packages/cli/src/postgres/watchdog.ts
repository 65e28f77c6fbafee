import { spawn, type ChildProcess } from 'node:child_process';

// `read` returns when the pipe from this process closes, however this process ended. On SIGTERM Postgres
// waits for its clients, so orphaned workers still record their last attempts; SIGINT then ends the wait.
const SCRIPT = `
read -r _
kill -TERM "$0"
waited=0
while kill -0 "$0" && [ $((waited += 1)) -lt 75 ]; do sleep 1; done
[ $waited -lt 75 ] || kill -INT "$0"
`;

/** Makes a server stop when this process is gone, also after a kill -9. */
export function stopWithThisProcess(server: ChildProcess): void {
  if (process.platform === 'win32' || server.pid === undefined) return;
  const watchdog = spawn('/bin/sh', ['-c', SCRIPT, String(server.pid)], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  server.once('exit', () => watchdog.kill('SIGKILL'));
}
