export type Query = Record<string, string | number | boolean | null | undefined>;

/** Hooklane, or in the portal, the operator's own name. */
export const PRODUCT = document.title;

/** The bundle lies in /ui/ or /portal/, so its own address tells where Hooklane is, behind any prefix. */
export const UI_ROOT = new URL('.', import.meta.url).pathname.slice(0, -1);
export const API_ROOT = new URL('..', import.meta.url).href.slice(0, -1);

/** Leaves out what is empty. */
export function withQuery(path: string, query: Query = {}): string {
  const given = Object.entries(query).filter(([, value]) => (value ?? '') !== '');
  const text = new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
  return text ? `${path}?${text}` : path;
}
