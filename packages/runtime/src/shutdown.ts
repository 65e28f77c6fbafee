import { constants } from 'node:os';

/** A terminal and npm both pass on one Ctrl-C, so a signal this soon after the first is its echo. */
const ECHO_MS = 1000;

/**
 * Aborts when the process should stop: on a signal, or when the process that forked it lets go or dies.
 * A second Ctrl-C ends the process at once.
 */
export function shutdownSignal(): AbortSignal {
  const controller = new AbortController();
  let interruptedAt: number | undefined;

  process.on('SIGINT', () => {
    interruptedAt ??= Date.now();
    if (Date.now() - interruptedAt > ECHO_MS) process.exit(128 + constants.signals.SIGINT);
  });
  for (const event of ['SIGINT', 'SIGTERM', 'SIGHUP', 'disconnect'])
    process.on(event, () => controller.abort());
  if (process.send && !process.connected) controller.abort();
  return controller.signal;
}

export function whenAborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) resolve();
    else signal.addEventListener('abort', () => resolve(), { once: true });
  });
}
