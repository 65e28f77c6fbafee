import type { JSX } from 'preact';

const RING = 'M8 1.75a6.25 6.25 0 1 0 0 12.5 6.25 6.25 0 0 0 0-12.5';

const PATHS = {
  alert: 'M8 2 1.5 13.5h13zM8 6.5v3M8 11.5v.01',
  bolt: 'M9 1.5 3 9h4.5L7 14.5 13 7H8.5z',
  chart: 'M2 2v12h12M5.5 11V8M8.75 11V4.5M12 11V6.5',
  check: 'm3.5 8.5 3 3 6-7',
  chevron: 'm6 4 4 4-4 4',
  clock: `${RING}M8 4.75V8l2.25 1.5`,
  code: 'm5 4.5-3.5 3.5L5 11.5M11 4.5l3.5 3.5-3.5 3.5M9 3 7 13',
  copy: 'M6 6h8v8H6zM10 3.5V2H2v8h1.5',
  cross: 'm4 4 8 8M12 4l-8 8',
  hook: 'M11.5 2v8a4 4 0 0 1-8 0V6.5L6 8.75',
  info: `${RING}M8 7.5V11M8 5v.01`,
  key: 'M5 8a3 3 0 1 0 0 6 3 3 0 0 0 0-6M7.25 8.75 13.5 2.5M11.5 4.5l2 2',
  leave: 'M6 2.5H2.5v11H6M10.5 5l3 3-3 3M13.5 8H6',
  link: 'm6 10 4-4M7 4.25l1-1a3.36 3.36 0 0 1 4.75 4.75l-1 1M9 11.75l-1 1A3.36 3.36 0 0 1 3.25 8l1-1',
  list: 'M5.5 4H14M5.5 8H14M5.5 12H14M2.25 4h.01M2.25 8h.01M2.25 12h.01',
  menu: 'M2 4h12M2 8h12M2 12h12',
  moon: 'M13.75 9.5A6 6 0 1 1 6.5 2.25a5.2 5.2 0 0 0 7.25 7.25',
  off: `${RING}M3.75 3.75l8.5 8.5`,
  pause: 'M5.5 3.5v9M10.5 3.5v9',
  plus: 'M8 3v10M3 8h10',
  retry: 'M13.5 9a5.6 5.6 0 1 1-1.4-4.8L13.5 5.75M13.75 2.25V6H10',
  search: 'M7 2.25a4.75 4.75 0 1 0 0 9.5 4.75 4.75 0 0 0 0-9.5M10.5 10.5 14 14',
  send: 'M14 2 2 6.5 7 9l2.5 5zM14 2 7 9',
  sun: 'M8 5.25a2.75 2.75 0 1 0 0 5.5 2.75 2.75 0 0 0 0-5.5M8 1.5v1M8 13.5v1M1.5 8h1M13.5 8h1M3.4 3.4l.7.7M11.9 11.9l.7.7M3.4 12.6l.7-.7M11.9 4.1l.7-.7',
  tag: 'M2 2h5.5L14 8.5 8.5 14 2 7.5zM5.25 5.25h.01',
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
