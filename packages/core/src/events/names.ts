/** Events that Hooklane publishes about its own work. */
export const OPERATIONAL_EVENTS = {
  paused: 'hooklane.webhook.paused',
  disabled: 'hooklane.webhook.disabled',
  failed: 'hooklane.delivery.failed',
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
  if (pattern.endsWith('*')) return name.startsWith(pattern.slice(0, -1));
  return pattern === name || pattern === parentName(name);
}
