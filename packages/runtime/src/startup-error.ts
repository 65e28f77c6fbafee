/** A fault that the operator can mend. The command prints its message without a stack, and exits with 1. */
export class StartupError extends Error {
  override name = 'StartupError';
}
