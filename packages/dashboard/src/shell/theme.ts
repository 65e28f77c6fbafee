import { signal } from '../signal.ts';

type Theme = 'light' | 'dark';

const ITEM = 'hooklane.theme';
const prefersDark = matchMedia('(prefers-color-scheme: dark)');
const systemTheme = (): Theme => (prefersDark.matches ? 'dark' : 'light');

export const theme = signal<Theme>('light');

function apply(): void {
  const chosen = (localStorage.getItem(ITEM) as Theme | null) ?? systemTheme();
  document.documentElement.style.colorScheme = chosen;
  theme.set(chosen);
}

export function startTheme(): void {
  prefersDark.addEventListener('change', apply);
  apply();
}

/** Switching back to the system's theme follows the system again. */
export function switchTheme(): void {
  const next = theme.get() === 'dark' ? 'light' : 'dark';
  if (next === systemTheme()) localStorage.removeItem(ITEM);
  else localStorage.setItem(ITEM, next);
  apply();
}
