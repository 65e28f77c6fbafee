import { signal } from '../signal.ts';

const ITEM = 'hooklane.key';

/** The key that signs requests. It is kept for the tab, or if asked, for the browser. */
export const apiKey = signal(sessionStorage.getItem(ITEM) ?? localStorage.getItem(ITEM) ?? undefined);

export function signIn(key: string, remember: boolean): void {
  (remember ? localStorage : sessionStorage).setItem(ITEM, key);
  apiKey.set(key);
}

export function signOut(): void {
  for (const storage of [sessionStorage, localStorage]) storage.removeItem(ITEM);
  apiKey.set(undefined);
}
