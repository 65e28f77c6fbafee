import { setFlagsFromString } from 'node:v8';

const FLAGS = [
  // Requests in flight survive a collection, so V8 would take their objects for long-lived ones and allocate
  // the next in the old space, where each keeps all that it points to alive until a full collection.
  '--no-allocation-site-pretenuring',
  // On a young space this small, helper threads cost more processor time than they save.
  '--no-parallel-scavenge',
  // On a machine with much memory, V8 would let the heap grow to four times what is live.
  '--heap-growing-percent=100',
];

/**
 * Sets the garbage collector for a process that serves many short requests. Without these flags the worker of the
 * benchmark's `million` takes half as much memory again, and over a tenth more processor time.
 */
export function tuneHeap(): void {
  for (const flag of FLAGS) setFlagsFromString(flag);
}
