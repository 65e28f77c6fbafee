const SLOW = /[\\/](chaos|faults|topologies|dashboard|input|commands|embedded)[\\/]/;

/** Starts the suites of real processes and outages first, so that a run does not end with one of them alone. */
export default class SlowFirst {
  sort(tests) {
    return tests.toSorted((a, b) => SLOW.test(b.path) - SLOW.test(a.path) || a.path.localeCompare(b.path));
  }

  cacheResults() {}
}
