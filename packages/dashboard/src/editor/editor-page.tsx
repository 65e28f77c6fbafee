import type { JSX } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { ApiError, type FieldErrors, request } from '../api/request.ts';
import type { Preview, Webhook } from '../api/types.ts';
import { useAction } from '../api/use-action.ts';
import { useResource } from '../api/use-resource.ts';
import { indented } from '../json/indent.ts';
import { jsonFault, membersOf, objectOf, withValue } from '../json/text.ts';
import { Button } from '../parts/button.tsx';
import { Segments, TextField } from '../parts/fields.tsx';
import { Card, Page } from '../parts/page.tsx';
import { LoadedPage, Notice } from '../parts/states.tsx';
import { toast } from '../parts/toast.tsx';
import { go, href, unsaved } from '../shell/router.ts';
import { sampleEvent } from '../webhooks/sample-event.ts';
import { useCatalogue } from '../webhooks/use-catalogue.ts';
import { type Draft, DraftContext, isWithin } from './draft.ts';
import { Form } from './form.tsx';
import { PreviewCard } from './preview.tsx';
import { FaultList, lastSaved } from './warnings.tsx';

const BLANK = '{"dialect":"standard","request":{"method":"POST"}}';
const READ_ONLY = ['uuid', 'createdAt', 'updatedAt', 'disabledReason', '_links'];
const VIEWS = [
  ['form', 'Form'],
  ['json', 'JSON'],
] as const;

export function NewWebhookPage(): JSX.Element {
  return <Editor initial={BLANK} />;
}

export function EditWebhookPage({ uuid }: { uuid: string }): JSX.Element {
  return (
    <LoadedPage title="Edit webhook" resource={useResource<Webhook>(`/webhooks/${uuid}`)}>
      {(saved, text) => (
        <Editor
          saved={saved}
          initial={objectOf([...membersOf(text)].filter(([name]) => !READ_ONLY.includes(name)))}
        />
      )}
    </LoadedPage>
  );
}

function Editor({ saved, initial }: { saved?: Webhook; initial: string }): JSX.Element {
  const catalogue = useCatalogue();
  const form = useRef<HTMLFormElement>(null);
  const [text, setText] = useState(initial);
  const [view, setView] = useState('form');
  const [unwritten, setUnwritten] = useState<FieldErrors>({});
  const [left, setLeft] = useState<string[]>([]);
  const [tried, setTried] = useState<string>();
  const [ownEvent, setOwnEvent] = useState<string>();

  const event = ownEvent ?? sampleEvent(text, catalogue);
  const members = {
    webhook: text,
    event: jsonFault(event) ? undefined : event,
    uuid: saved && `"${saved.uuid}"`,
  };
  const preview = useResource<Preview>(text === BLANK ? undefined : '/webhooks/preview', {
    body: objectOf(Object.entries(members)),
  });
  const stuck = Object.keys(unwritten).length > 0;
  const back = saved ? `/webhooks/${saved.uuid}` : '/webhooks';

  const save = useAction(async () => {
    setTried(text);
    if (stuck) throw new ApiError(400, 'Not all fields can be read', unwritten);
    const { data } = await request<Webhook>(saved ? 'PUT' : 'POST', back, { body: text });
    lastSaved.set(data);
    go(href(`/webhooks/${data.uuid}`));
    toast(saved ? 'Saved the webhook' : 'Created the webhook');
  });
  useEffect(() => form.current?.querySelector<HTMLElement>('[aria-invalid=true]')?.focus(), [save.error]);
  useLayoutEffect(() => {
    unsaved.set(text !== initial);
    return () => unsaved.set(false);
  }, [text]);

  const refusal = tried === text && !stuck ? save.error : undefined;
  const faults = { ...(refusal ?? preview.error)?.fields, ...unwritten };
  const shows = (field: string): boolean => tried !== undefined || left.some((path) => isWithin(field, path));
  const draft: Draft = {
    text,
    errors: Object.fromEntries(Object.entries(faults).filter(([field]) => shows(field))),
    leave: (path) => setLeft((paths) => [...new Set([...paths, path])]),
    set(path, json, fault) {
      setUnwritten(({ [path]: _earlier, ...others }) => (fault ? { ...others, [path]: [fault] } : others));
      if (!fault)
        setText((current) => (path === 'definition' ? (json ?? '{}') : withValue(current, path, json)));
    },
  };
  const switchView = (next: string): void => (stuck ? setTried(text) : setView(next));

  return (
    <Page
      title={saved ? 'Edit webhook' : 'New webhook'}
      parent={[saved?.description ?? 'Webhooks', back]}
      actions={<Segments label="View" options={VIEWS} value={view} onChange={switchView} />}
    >
      <div class="split editor">
        <form
          ref={form}
          class="stack"
          onSubmit={(submitted) => {
            submitted.preventDefault();
            save.run();
          }}
        >
          <DraftContext.Provider value={draft}>
            {view === 'form' ? (
              <Form catalogue={catalogue} />
            ) : (
              <Source draft={draft} fault={unwritten.definition} />
            )}
          </DraftContext.Provider>
          {save.error && (refusal || stuck) && (
            <Notice tone="bad" title="The webhook was not saved" urgent>
              {Object.keys(faults).length > 0 ? <FaultList faults={faults} /> : save.error.message}
            </Notice>
          )}
          <div class="row end save">
            <a class="button" href={href(back)}>
              Cancel
            </a>
            <Button type="submit" look="primary" busy={save.busy}>
              {saved ? 'Save changes' : 'Create webhook'}
            </Button>
          </div>
        </form>
        <PreviewCard preview={preview} unwritten={unwritten} event={event} onEventChange={setOwnEvent} />
      </div>
    </Page>
  );
}

/** The whole definition as the API takes it. */
function Source({ draft, fault }: { draft: Draft; fault?: string[] }): JSX.Element {
  const [typed, setTyped] = useState(() => indented(draft.text));
  function change(value: string): void {
    setTyped(value);
    draft.set(
      'definition',
      value,
      jsonFault(value) ?? (value.trim().startsWith('{') ? undefined : 'must be an object'),
    );
  }
  return (
    <Card padded>
      <TextField
        label="Definition"
        hint="A credential that reads ********** keeps its stored value."
        mono
        rows={28}
        value={typed}
        onChange={change}
        errors={fault?.map((message) => `It ${message}`)}
      />
    </Card>
  );
}
