import type { RefObject } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { usePlace } from './router.ts';

/** For the `main` element. As after a real page load, the keyboard and a screen reader start from a new page's top. */
export function useFocusOnArrival(): RefObject<HTMLElement> {
  const { path } = usePlace();
  const main = useRef<HTMLElement>(null);
  const shown = useRef(path);
  useLayoutEffect(() => {
    if (shown.current !== path) main.current?.focus({ preventScroll: true });
    shown.current = path;
  }, [path]);
  return main;
}
