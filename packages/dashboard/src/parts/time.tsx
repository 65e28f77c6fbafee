import type { JSX } from 'preact';
import { signal, useSignal } from '../signal.ts';
import { DAY, SECOND, span } from './format.ts';

const tick = signal(0);
setInterval(() => tick.set(tick.get() + 1), 1000);

/** In the reader's time zone, with UTC in its tooltip. */
export function Time({ at }: { at: string }): JSX.Element {
  const date = new Date(at);
  const year = date.getFullYear() === new Date().getFullYear() ? '' : ` ${date.getFullYear()}`;
  return (
    <time dateTime={at} title={at}>
      {`${DAY.format(date)}${year}, ${SECOND.format(date)}`}
    </time>
  );
}

/** As in "5 min ago" or "in 20 s". A time that is `awaited` never lies in the past: it is "now". */
export function Relative({ at, awaited }: { at: string; awaited?: boolean }): JSX.Element {
  useSignal(tick);
  const ahead = Date.parse(at) - Date.now();
  const coming = ahead < 1000 ? 'now' : `in ${span(ahead)}`;
  const past = ahead > -5000 ? 'just now' : `${span(-ahead)} ago`;
  return (
    <time dateTime={at} title={at}>
      {awaited ? coming : past}
    </time>
  );
}
