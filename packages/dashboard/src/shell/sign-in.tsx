import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { UI_ROOT } from '../api/address.ts';
import { signIn, signOut } from '../api/key.ts';
import { ApiError, request } from '../api/request.ts';
import { useAction } from '../api/use-action.ts';
import { Button } from '../parts/button.tsx';
import { Checkbox, TextField } from '../parts/fields.tsx';
import { useTitle } from '../parts/page.tsx';
import { go, href, usePlace } from './router.ts';

export function SignIn(): JSX.Element {
  const { path } = usePlace();
  const [key, setKey] = useState('');
  const [remember, setRemember] = useState(false);
  useTitle('Sign in');

  const { run, busy, error } = useAction(async () => {
    const given = key.trim();
    if (!/^[ -~]+$/.test(given)) throw new ApiError(401, 'A header cannot carry this key');
    await request('GET', '/me', { key: given });
    signOut();
    signIn(given, remember);
    if (path === '/sign-in') go(href('/'));
  });
  const fault = error?.status === 401 ? 'This key is not valid. It may have been revoked.' : error?.message;

  return (
    <main class="gate">
      <img src={`${UI_ROOT}/logo.svg`} alt="" width={40} height={40} />
      <h1>Sign in to Hooklane</h1>
      <form
        class="card padded stack"
        onSubmit={(event) => {
          event.preventDefault();
          run();
        }}
      >
        <TextField
          label="API key"
          type="password"
          autocomplete="current-password"
          hint="A key that you were given, or the server's HOOKLANE_ADMIN_KEY."
          errors={fault ? [fault] : []}
          value={key}
          onChange={setKey}
          required
          autofocus
        />
        <Checkbox label="Stay signed in on this device" checked={remember} onChange={setRemember} />
        <Button type="submit" look="primary" busy={busy}>
          Sign in
        </Button>
      </form>
      <a href={href('/reference')}>Read the API reference</a>
    </main>
  );
}
