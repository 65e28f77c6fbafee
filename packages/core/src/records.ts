/** A copy of `record` with each value changed. Safe for any key, `__proto__` included. */
export function mapValues<From, To>(
  record: Record<string, From>,
  change: (value: From, name: string) => To,
): Record<string, To> {
  // A spread copies `__proto__` as a member of its own, which the assignment then finds first.
  const copy: Record<string, unknown> = { ...record };
  for (const name of Object.keys(record)) copy[name] = change(record[name] as From, name);
  return copy as Record<string, To>;
}
