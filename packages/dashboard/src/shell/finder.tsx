import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { request } from '../api/request.ts';
import { Icon } from '../parts/icon.tsx';
import { go, href } from './router.ts';

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** A receiver knows a delivery's id, and a publisher knows an event's. Either leads to the deliveries. */
async function placeOf(sought: string): Promise<string> {
  const isDelivery =
    UUID.test(sought) && (await request('GET', `/triggered-webhooks/${sought}`).catch(() => false));
  return isDelivery ? href(`/deliveries/${sought}`) : href('/deliveries', { event: sought });
}

export function Finder(): JSX.Element {
  const input = useRef<HTMLInputElement>(null);

  useEffect(() => {
    const focusOnSlash = (event: KeyboardEvent): void => {
      if (event.key !== '/' || (event.target as Element).closest('input, textarea, select, dialog')) return;
      event.preventDefault();
      input.current?.focus();
    };
    addEventListener('keydown', focusOnSlash);
    return () => removeEventListener('keydown', focusOnSlash);
  }, []);

  function find(event: JSX.TargetedSubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    const sought = input.current?.value.trim();
    event.currentTarget.reset();
    if (sought) void placeOf(sought).then(go);
  }

  return (
    <form class="search finder" role="search" onSubmit={find}>
      <Icon name="search" />
      <input ref={input} aria-label="Find by event or delivery id" placeholder="Event or delivery id" />
      <kbd aria-hidden="true">/</kbd>
    </form>
  );
}
