/**
 * The database's clock decides when a lease ends. This process only knows that it lasts at least its length from
 * the moment that its statement was asked for. It trusts four fifths of that, and then cuts off the requests.
 */
import { setMaxListeners } from 'node:events';

const TRUSTED_SHARE = 0.8;
const RENEWED_AFTER_SHARE = 0.1;

/** A moment by two clocks: one cannot be set back, and the other runs on while the machine is suspended. */
export type Moment = [monotonic: number, wall: number];

export const moment = (): Moment => [performance.now(), Date.now()];

export class Lease {
  readonly #controller = new AbortController();
  readonly signal = this.#controller.signal;
  #renewedAt!: Moment;
  #timer?: NodeJS.Timeout;

  constructor(
    private readonly lengthMs: number,
    askedAt: Moment,
    private readonly onLost: () => void,
  ) {
    setMaxListeners(0, this.signal); // Each parallel call listens.
    this.renewed(askedAt);
  }

  renewed(askedAt: Moment): void {
    this.#renewedAt = askedAt;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#lose(), this.#msUntil(TRUSTED_SHARE));
  }

  isValid = (): boolean => {
    if (this.#msUntil(TRUSTED_SHARE) <= 0) this.#lose();
    return !this.signal.aborted;
  };

  renewalDueInMs(): number {
    return this.#msUntil(RENEWED_AFTER_SHARE);
  }

  end({ cutOff }: { cutOff: boolean }): void {
    clearTimeout(this.#timer);
    if (cutOff) this.#controller.abort();
  }

  #msUntil(share: number): number {
    const [monotonic, wall] = this.#renewedAt;
    return this.lengthMs * share - Math.max(performance.now() - monotonic, Date.now() - wall);
  }

  #lose(): void {
    if (!this.signal.aborted) this.onLost();
    this.#controller.abort();
  }
}
