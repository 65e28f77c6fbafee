import type { DueDelivery } from '@hooklane/store';
import type { Attempt } from './make-attempt.ts';
import type { Leave } from './room.ts';

export interface Ended {
  deliveries: DueDelivery[];
  /** The lane's and the webhook's, when the request started. */
  revision: string;
  url: string;
  /** Left out if nothing was sent. */
  attempt?: Attempt;
}

/** The requests of one turn. Their answers wait here, so that only the turn's own loop changes its lane. */
export class Requests {
  readonly #open = new Set<Promise<void>>();
  readonly #ended: Ended[] = [];
  readonly #extraRoom: Leave[] = [];
  #interrupt?: () => void;

  /** The first request in flight uses the lane's seat. Says whether there is room for this one. */
  makeRoom(inFlight: number, tryAnother: () => Leave | undefined): boolean {
    const leave = inFlight > this.#extraRoom.length ? tryAnother() : undefined;
    if (leave) this.#extraRoom.push(leave);
    return inFlight <= this.#extraRoom.length;
  }

  add(request: Omit<Ended, 'attempt'>, attempt: Promise<Attempt | undefined>): void {
    const open = attempt.then((made) => {
      this.#open.delete(open);
      this.#ended.push({ ...request, attempt: made });
      this.interrupt();
    });
    this.#open.add(open);
  }

  anyOpen(): boolean {
    return this.#open.size > 0;
  }

  takeEnded(): Ended[] {
    return this.#ended.splice(0);
  }

  /** Resolves when a request has ended, on `interrupt`, or after `ms`. */
  async wait(ms?: number): Promise<void> {
    if (this.#ended.length > 0) return;
    this.#giveBackRoom();
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.#interrupt = resolve;
      if (ms !== undefined) timer = setTimeout(resolve, Math.ceil(ms));
    });
    clearTimeout(timer);
  }

  interrupt = (): void => this.#interrupt?.();

  /** Resolves when none is open, whatever became of them. */
  async close(): Promise<void> {
    await Promise.all(this.#open);
    this.#giveBackRoom();
  }

  #giveBackRoom(): void {
    for (const leave of this.#extraRoom.splice(Math.max(0, this.#open.size - 1))) leave();
  }
}
