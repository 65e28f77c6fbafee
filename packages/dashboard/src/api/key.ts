import { signal } from '../signal.ts';

const ITEM = 'hooklane.key';

/** The key that signs requests. The portal shares the dashboard's origin, and must never pick up its stored key. */
export const apiKey = signal<string | undefined>(undefined);

/** Has the key kept for the tab, or if asked, for the browser, until it is refused or signed out. */
export function startStoredKey(): void {
  apiKey.set(sessionStorage.getItem(ITEM) ?? localStorage.getItem(ITEM) ?? undefined);
  apiKey.subscribe(() => {
    if (apiKey.get() === undefined)
      for (const storage of [sessionStorage, localStorage]) storage.removeItem(ITEM);
  });
}

export function signIn(key: string, remember: boolean): void {
  (remember ? localStorage : sessionStorage).setItem(ITEM, key);
  apiKey.set(key);
}

export function signOut(): void {
  apiKey.set(undefined);
}
