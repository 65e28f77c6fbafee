import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { ApiError, type FieldErrors, request, sentencesOf } from '../api/request.ts';
import type { Webhook } from '../api/types.ts';
import { useAction } from '../api/use-action.ts';
import { DraftContext, errorsAt, isWithin } from '../editor/draft.ts';
import { Pairs } from '../editor/pairs.tsx';
import { textOf, valueAt, withValue } from '../json/text.ts';
import { Button } from '../parts/button.tsx';
import { Disclosure } from '../parts/disclosure.tsx';
import { TextField, type TextFieldProps } from '../parts/fields.tsx';
import { Card } from '../parts/page.tsx';
import { Notice } from '../parts/states.tsx';
import { toast } from '../parts/toast.tsx';
import { go, href } from '../shell/router.ts';
import { EventPicker } from './event-picker.tsx';
import type { EventType } from './event-types.tsx';
import { plain } from './plain.ts';
import { chosenEvents } from './words.ts';

const CREDENTIALS = ['request.headers', 'request.username', 'request.password'];
const FIELDS = ['request.url', 'description', 'events', ...CREDENTIALS];

interface FormProps {
  /** Of the endpoint that it replaces. */
  uuid?: string;
  initial: string;
  types: EventType[];
}

/** All events means those that pass the endpoint's rules, if it was given any through the API. */
function withEvents(text: string, chosen: string[] | undefined): string {
  const firehose = chosen || valueAt(text, 'rules') ? undefined : 'true';
  return withValue(withValue(text, 'firehose', firehose), 'events', JSON.stringify(chosen));
}

/** The definition is edited as text, so whatever the form has no field for is saved as it came. */
export function EndpointForm({ uuid, initial, types }: FormProps): JSX.Element {
  const form = useRef<HTMLFormElement>(null);
  const [text, setText] = useState(initial);
  const [unwritable, setUnwritable] = useState<FieldErrors>({});
  const chosen = chosenEvents(JSON.parse(text) as Webhook);

  const { run, busy, error } = useAction(async () => {
    const faults = { ...unwritable };
    if (!valueAt(text, 'request.url')) faults['request.url'] = ['Enter the URL that we should call'];
    if (chosen?.length === 0) faults.events = ['Choose at least one event type, or all events'];
    if (sentencesOf(faults).length > 0) throw new ApiError(400, '', faults);
    const { data } = await request<Webhook>(uuid ? 'PUT' : 'POST', `/webhooks${uuid ? `/${uuid}` : ''}`, {
      body: text,
    });
    go(href(`/endpoints/${data.uuid}`));
    toast(uuid ? 'Saved the endpoint' : 'Added the endpoint');
  });
  useEffect(() => form.current?.querySelector<HTMLElement>('[aria-invalid=true]')?.focus(), [error]);

  const faults = Object.entries(error?.fields ?? {}).map(([field, all]) => [field, all.map(plain)] as const);
  const errors = Object.fromEntries(faults);
  const unplaced = faults.filter(([field]) => !FIELDS.some((path) => isWithin(field, path)));
  const credentialsWrong = faults.some(([field]) => CREDENTIALS.some((path) => isWithin(field, path)));

  function set(path: string, json: string | undefined, fault?: string): void {
    setText((before) => withValue(before, path, json));
    setUnwritable((before) => ({ ...before, [path]: fault ? [fault] : [] }));
  }
  /** A PUT keeps a description or a password that is left out, so `empty` says how one is cleared. */
  const field = (path: string, label: string, empty?: string): TextFieldProps => ({
    label,
    value: textOf(valueAt(text, path)),
    errors: errorsAt(errors, path, label),
    onChange: (typed) => set(path, typed ? JSON.stringify(typed) : empty),
  });

  return (
    <form ref={form} class="stack endpoint-form" onSubmit={(event) => (event.preventDefault(), run())}>
      <Card title="Where should we send events?" padded>
        <TextField
          {...field('request.url', 'URL')}
          mono
          placeholder="https://example.com/webhooks"
          hint="Your server should answer with a 2xx status. If it does not, we try again."
        />
        <TextField
          {...field('description', 'Description', '""')}
          hint="Optional. It helps you tell your endpoints apart."
        />
      </Card>
      <Card title="Which events should it get?" padded>
        <EventPicker
          types={types}
          chosen={chosen}
          errors={errorsAt(errors, 'events', 'Events')}
          onChange={(names) => setText((before) => withEvents(before, names))}
        />
      </Card>
      <Card>
        <Disclosure
          key={credentialsWrong}
          startsOpen={credentialsWrong}
          summary={<strong>Headers and Basic authentication</strong>}
        >
          {() => (
            <DraftContext.Provider value={{ text, set, errors, leave: () => {} }}>
              <Pairs path="request.headers" noun="Header" />
              <div class="pair">
                <TextField {...field('request.username', 'Username', 'null')} />
                <TextField
                  {...field('request.password', 'Password', 'null')}
                  type="password"
                  autocomplete="new-password"
                />
              </div>
            </DraftContext.Provider>
          )}
        </Disclosure>
      </Card>
      {error && (
        <Notice tone="bad" title="The endpoint was not saved" urgent>
          {faults.length === 0
            ? plain(error.message)
            : sentencesOf(Object.fromEntries(unplaced)).join('. ') || 'See what is marked above.'}
        </Notice>
      )}
      <div class="row end">
        <a class="button" href={href(uuid ? `/endpoints/${uuid}` : '/')}>
          Cancel
        </a>
        <Button type="submit" look="primary" busy={busy}>
          {uuid ? 'Save' : 'Add the endpoint'}
        </Button>
      </div>
    </form>
  );
}
