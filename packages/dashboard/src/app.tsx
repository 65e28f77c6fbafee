import type { JSX } from 'preact';
import { CallerContext } from './api/caller.ts';
import { apiKey } from './api/key.ts';
import type { Caller } from './api/types.ts';
import { useResource } from './api/use-resource.ts';
import { Failure } from './parts/states.tsx';
import { CurrentPage } from './routes.tsx';
import { usePlace } from './shell/router.ts';
import { Shell } from './shell/shell.tsx';
import { SignIn } from './shell/sign-in.tsx';
import { useSignal } from './signal.ts';

export function App(): JSX.Element {
  // Another key starts from nothing, so that it is never shown what the last one read.
  return <Session key={useSignal(apiKey)} />;
}

function Session(): JSX.Element | null {
  const { path } = usePlace();
  const { data: caller, error, loading } = useResource<Caller>('/me');
  if (loading) return null;
  if (path === '/sign-in') return <SignIn />;
  if (!caller && error && path !== '/reference') {
    if (error.status === 401) return <SignIn />;
    return (
      <main class="gate">
        <h1>Hooklane</h1>
        <Failure error={error} />
      </main>
    );
  }
  return (
    <CallerContext.Provider value={caller}>
      <Shell>
        <CurrentPage />
      </Shell>
    </CallerContext.Provider>
  );
}
