/**
 * A list of things to undo. `run` undoes them, last first: hand it to `afterEach` or `afterAll`,
 * and a test that fails halfway leaves no process behind.
 */
export function cleanUpList(): { add<T>(thing: T, undo: (thing: T) => unknown): T; run(): Promise<void> } {
  const steps: (() => unknown)[] = [];
  return {
    add(thing, undo) {
      steps.push(() => undo(thing));
      return thing;
    },
    async run() {
      for (const step of steps.splice(0).reverse()) await step();
    },
  };
}
