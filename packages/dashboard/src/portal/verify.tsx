import type { JSX } from 'preact';
import type { Webhook } from '../api/types.ts';
import { Code } from '../parts/code.tsx';
import { Dialog, DialogButton } from '../parts/dialog.tsx';

const STANDARD_WEBHOOKS = ['standard', 'cloudevents', 'pact'];

const example = (library: string): string => `import { Webhook } from '${library}';

const webhook = new Webhook(process.env.WEBHOOK_SECRET);
// Throws if the request is not from us, or is too old.
const event = webhook.verify(rawBody, request.headers);`;

/** Only for the signatures that a library checks in one call. */
export function HowToVerify({
  endpoint: { dialect = 'standard', signature },
}: {
  endpoint: Webhook;
}): JSX.Element | null {
  const svix = dialect === 'svix';
  if (signature || !(svix || STANDARD_WEBHOOKS.includes(dialect))) return null;
  const [library, prefix] = svix ? ['svix', 'svix'] : ['standardwebhooks', 'webhook'];
  return (
    <DialogButton label="How to verify" look="quiet">
      {(close) => (
        <Dialog title="Check that a request is from us" wide close={close}>
          <p>
            Each request is signed in its <code>{prefix}-signature</code> header. The <code>{library}</code>{' '}
            library checks that for you, and exists for most languages. In Node.js:
          </p>
          <Code text={example(library)} what="code" />
          <p>
            Give it the body exactly as it arrived, before anything parses it. A request can arrive twice: its{' '}
            <code>{prefix}-id</code> header is then the same, so you can skip the repeat.
          </p>
        </Dialog>
      )}
    </DialogButton>
  );
}
