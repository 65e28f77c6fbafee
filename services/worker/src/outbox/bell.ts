export interface Bell {
  ring(): void;
  /** Until it rings, or at most `ms`. A ring since the last wait counts too. */
  wait(ms: number): Promise<void>;
}

export function createBell(stopping: AbortSignal): Bell {
  let rung = false;
  let wake = (): void => {};

  function ring(): void {
    rung = true;
    wake();
  }
  stopping.addEventListener('abort', ring);

  return {
    ring,
    async wait(ms) {
      if (!rung) {
        const timer = setTimeout(ring, ms);
        await new Promise<void>((resolve) => (wake = resolve));
        clearTimeout(timer);
      }
      rung = false;
    },
  };
}
