import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { CallerContext } from '../api/caller.ts';
import { apiKey } from '../api/key.ts';
import type { Caller } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { Icon } from '../parts/icon.tsx';
import { useTitle } from '../parts/page.tsx';
import { Failure } from '../parts/states.tsx';
import { useSignal } from '../signal.ts';
import { Brand } from './brand.tsx';
import { Frame } from './frame.tsx';

const ENDINGS = {
  missing: ['Open your link again', 'This page opens from a link that is made for you.'],
  expired: ['This link has expired', 'Links last only a short time, to keep your account safe.'],
  refused: ['This link no longer works', 'It has expired, or it has been revoked.'],
} as const;

export function App(): JSX.Element {
  const token = useSignal(apiKey);
  // A refusal drops the token, so what was known of it is kept here.
  const last = useRef<{ expiresAt?: string }>();
  // Another link starts from nothing, so that it is never shown what the last one read.
  if (token) return <Visit key={token} opened={(link) => (last.current = link)} />;
  if (!last.current) return <Ended reason="missing" />;
  return <Ended reason={Date.parse(last.current.expiresAt ?? '') <= Date.now() ? 'expired' : 'refused'} />;
}

function Visit({ opened }: { opened(link: { expiresAt?: string }): void }): JSX.Element | null {
  const { data: caller, error, loading } = useResource<Caller>('/me', { every: 10_000 });
  opened(caller?.portalLink ?? {});
  if (loading) return null;
  if (!caller && error) {
    return (
      <main class="alone">
        <h1>
          <Brand />
        </h1>
        <Failure error={error} />
      </main>
    );
  }
  // An API key in a link would open more than one customer's webhooks.
  if (!caller?.portalLink) return <Ended reason="refused" />;
  return (
    <CallerContext.Provider value={caller}>
      <Frame link={caller.portalLink} />
    </CallerContext.Provider>
  );
}

function Ended({ reason }: { reason: keyof typeof ENDINGS }): JSX.Element {
  const [title, why] = ENDINGS[reason];
  useTitle(title);
  // An embedding page can answer with a new link. The message holds nothing of the old one.
  useEffect(() => parent.postMessage({ type: 'hooklane.portal.ended' }, '*'), []);
  return (
    <main class="alone">
      <Brand />
      <div class="card empty" role="alert">
        <Icon name={reason === 'missing' ? 'key' : 'clock'} />
        <h1>{title}</h1>
        <p>{why} Go back to the page that brought you here to get a new one.</p>
        <p>Your endpoints keep working meanwhile.</p>
      </div>
    </main>
  );
}
