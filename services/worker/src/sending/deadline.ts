import { SendFailure } from './failure.ts';

type Watcher = (failure: SendFailure) => void;

/**
 * Ends a send when its time is up or its caller aborts. One deadline spans the look-up, the token request,
 * the connection and the response. It costs far less than an AbortController for each request.
 */
export class Deadline {
  readonly #watchers = new Set<Watcher>();
  readonly #signal: AbortSignal;
  readonly #timer: NodeJS.Timeout;
  readonly #confirm: () => boolean;
  #failure: SendFailure | undefined;

  constructor(timeoutMs: number, signal: AbortSignal, confirm = (): boolean => true) {
    this.#confirm = confirm;
    this.#signal = signal;
    this.#timer = setTimeout(
      () => this.#end(new SendFailure('timeout', `No response within ${timeoutMs / 1000} s`)),
      timeoutMs,
    );
    signal.addEventListener('abort', this.#abort);
  }

  throwIfEnded(): void {
    if (this.#signal.aborted) this.#abort();
    if (this.#failure) throw this.#failure;
  }

  /** Whether to write now. A process that was frozen gets here before any timer can tell it so. */
  confirm(): boolean {
    if (!this.#confirm()) this.#abort();
    return !this.#failure;
  }

  /** Calls the watcher when the deadline ends, or throws if it has. Returns the way to stop watching. */
  watch(watcher: Watcher): () => void {
    this.throwIfEnded();
    this.#watchers.add(watcher);
    return () => this.#watchers.delete(watcher);
  }

  /** Waits for work that cannot be cancelled, but no longer than the deadline. */
  race<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      work.then(resolve, reject);
      this.watch(reject);
    });
  }

  clear(): void {
    clearTimeout(this.#timer);
    this.#signal.removeEventListener('abort', this.#abort);
  }

  readonly #abort = (): void => this.#end(new SendFailure('aborted', 'The worker cancelled the request'));

  #end(failure: SendFailure): void {
    if (this.#failure) return;
    this.#failure = failure;
    for (const watcher of this.#watchers) watcher(failure);
  }
}
