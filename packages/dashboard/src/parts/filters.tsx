import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { href, setQuery, usePlace } from '../shell/router.ts';
import { Icon } from './icon.tsx';
import { Empty } from './states.tsx';

const TYPING_PAUSE_MS = 300;

/** A text that is kept in the address under `name`. */
export function TextFilter({ name, label }: { name: string; label: string }): JSX.Element {
  const applied = usePlace().query[name] ?? '';
  const [typed, setTyped] = useState(applied);
  const timer = useRef<ReturnType<typeof setTimeout>>();
  useEffect(() => setTyped((text) => (text.trim() === applied ? text : applied)), [applied]);
  useEffect(() => () => clearTimeout(timer.current), []);

  function type(text: string): void {
    setTyped(text);
    clearTimeout(timer.current);
    timer.current = setTimeout(() => setQuery({ [name]: text.trim() }), TYPING_PAUSE_MS);
  }
  return (
    <div class="search">
      <Icon name="search" />
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        value={typed}
        onInput={(event) => type(event.currentTarget.value)}
      />
    </div>
  );
}

export function NoMatch({ things }: { things: string }): JSX.Element {
  const clear = (
    <a class="button" href={href(usePlace().path)}>
      Clear the filters
    </a>
  );
  return <Empty icon="search" title={`No ${things} fit these filters`} action={clear} />;
}
