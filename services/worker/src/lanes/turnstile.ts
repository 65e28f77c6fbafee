/** Lets callers go on in order, `most` of them in each turn of the event loop, so that I/O is served between. */
export function createTurnstile(most: number): () => Promise<void> {
  const waiting: (() => void)[] = [];

  function open(): void {
    for (const pass of waiting.splice(0, most)) pass();
    if (waiting.length > 0) setImmediate(open);
  }

  return () =>
    new Promise((pass) => {
      if (waiting.push(pass) === 1) setImmediate(open);
    });
}
