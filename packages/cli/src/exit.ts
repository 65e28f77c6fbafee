import { ConfigurationError } from '@hooklane/core';
import { describeError, StartupError } from '@hooklane/runtime/basics';

/** A fault of the set-up or of the system reads as its message. Anything else is a bug, and keeps its stack. */
export function explainFailure(error: unknown): string {
  const { code, stack } = Object(error) as NodeJS.ErrnoException;
  const expected = error instanceof StartupError || error instanceof ConfigurationError;
  return expected || (code && !code.startsWith('ERR_')) ? describeError(error) : (stack ?? String(error));
}

export function reportFailure(error: unknown): void {
  console.error(explainFailure(error));
  process.exitCode = 1;
}

/** Lets output drain, and then ends the process even if a library has left a socket or a timer open. */
export function exitSoon(): void {
  if (process.connected) process.disconnect();
  setTimeout(() => process.exit(), 500).unref();
}
