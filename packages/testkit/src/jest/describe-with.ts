import { locate } from '../locate.ts';

// Jest's global, which is touched only when a suite is declared. So the rest of the kit loads without Jest.
type Describe = (name: string, suite: () => void) => void;
declare const describe: Describe & { skip: Describe };

/** `describe` for a suite that needs programs or paths. Where one is missing, the summary says so. */
export function describeWith(needs: string | string[], name: string, suite: () => void): void {
  const missing = [needs].flat().filter((need) => !locate(need));
  if (missing.length === 0) describe(name, suite);
  else describe.skip(`${name} (needs ${missing.join(' and ')})`, suite);
}
