/** Events that Hooklane publishes about its own work. */
export const OPERATIONAL_EVENTS = {
  paused: 'hooklane.webhook.paused',
  disabled: 'hooklane.webhook.disabled',
  failed: 'hooklane.delivery.failed',
  recovered: 'hooklane.delivery.recovered',
} as const;

export const OPERATIONAL_PREFIX = 'hooklane.';

export function isOperational(name: string): boolean {
  return name.startsWith(OPERATIONAL_PREFIX);
}

/** `merge-proposal:0.1::create` is a sub-scope of `merge-proposal:0.1`. Any other name is its own parent. */
export function parentName(name: string): string {
  const at = name.indexOf('::');
  return at > 0 ? name.slice(0, at) : name;
}

/** Whether an entry of a webhook's `events` names this event. */
export function namesEvent(pattern: string, name: string): boolean {
  if (isOperational(name) && !isOperational(pattern)) return false;
  const pieces = pattern.split('*');
  return fits(pieces, name) || fits(pieces, parentName(name));
}

/** Whether the name is these pieces in order, with anything between them. */
function fits(pieces: string[], name: string): boolean {
  const [first = '', ...middle] = pieces;
  const last = middle.pop();
  if (last === undefined) return name === first;
  if (!name.startsWith(first)) return false;
  let at = first.length;
  for (const piece of middle) {
    const found = name.indexOf(piece, at);
    if (found === -1) return false;
    at = found + piece.length;
  }
  return name.endsWith(last) && name.length - last.length >= at;
}
