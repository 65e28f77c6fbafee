export interface BatcherOptions<Item, Result> {
  /** Handles a group, and gives one result for each item, in order. */
  flush: (items: Item[]) => Promise<Result[]>;
  /** The most weight in one group. An item heavier than this goes alone. */
  capacity: number;
  /** Default: 1 for each item. */
  weigh?: (item: Item) => number;
  /** Whether an error would befall any item, so that trying them one by one is pointless. */
  isOutage: (error: unknown) => boolean;
}

interface Waiting<Item, Result> {
  item: Item;
  resolve: (result: Result) => void;
  reject: (error: unknown) => void;
}

/**
 * Lets concurrent callers share one statement. A group is flushed as soon as the one before it ends, so
 * a lone caller waits for nothing and groups grow with the load.
 */
export function createBatcher<Item, Result>({
  flush,
  capacity,
  weigh = () => 1,
  isOutage,
}: BatcherOptions<Item, Result>): (item: Item) => Promise<Result> {
  const queue: Waiting<Item, Result>[] = [];
  let running = false;

  function takeGroup(): Waiting<Item, Result>[] {
    let weight = 0;
    const overflow = queue.findIndex(({ item }) => (weight += weigh(item)) > capacity);
    return queue.splice(0, overflow === -1 ? queue.length : Math.max(overflow, 1));
  }

  async function settle(group: Waiting<Item, Result>[]): Promise<void> {
    try {
      const results = await flush(group.map(({ item }) => item));
      group.forEach(({ resolve }, index) => resolve(results[index] as Result));
    } catch (error) {
      if (isOutage(error)) {
        for (const { reject } of [...group, ...queue.splice(0)]) reject(error);
      } else if (group.length === 1) {
        group[0]?.reject(error);
      } else {
        // Halving finds the bad item without failing its neighbours.
        const half = Math.ceil(group.length / 2);
        await settle(group.slice(0, half));
        await settle(group.slice(half));
      }
    }
  }

  async function run(): Promise<void> {
    while (queue.length > 0) await settle(takeGroup());
    running = false;
  }

  return (item) =>
    new Promise((resolve, reject) => {
      queue.push({ item, resolve, reject });
      if (running) return;
      running = true;
      // Callers that are ready in this turn of the event loop join the first group.
      setImmediate(() => void run());
    });
}
