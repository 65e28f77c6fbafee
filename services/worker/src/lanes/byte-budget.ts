export type ByteBudget = <Result>(bytes: number, work: () => Promise<Result>) => Promise<Result>;

/** Lets work start, in order of arrival, while the bytes of all that runs stay within `budget`. */
export function createByteBudget(budget: number): ByteBudget {
  const waiting: { bytes: number; start: () => void }[] = [];
  let used = 0;

  function admit(): void {
    for (let next = waiting[0]; next && (used === 0 || used + next.bytes <= budget); next = waiting[0]) {
      waiting.shift();
      used += next.bytes;
      next.start();
    }
  }

  return async (bytes, work) => {
    await new Promise<void>((start) => {
      waiting.push({ bytes, start });
      admit();
    });
    try {
      return await work();
    } finally {
      used -= bytes;
      admit();
    }
  };
}
