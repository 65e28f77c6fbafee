import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { ApiError, request } from '../api/request.ts';
import { indented } from '../json/indent.ts';
import { jsonFault, objectOf, textOf, valueAt } from '../json/text.ts';
import { type Closable, Dialog } from '../parts/dialog.tsx';
import { TextField } from '../parts/fields.tsx';
import { toast } from '../parts/toast.tsx';

const pathOf = (name: string): string => `/event-types/${encodeURIComponent(name)}`;

interface TypeDialogProps extends Closable {
  /** The text of the type to edit. */
  saved?: string;
  /** The names that a new type would overwrite. */
  taken?: string[];
}

export function TypeDialog({ saved, taken = [], close }: TypeDialogProps): JSX.Element {
  const [name, setName] = useState(() => textOf(valueAt(saved, 'name')));
  const [description, setDescription] = useState(() => textOf(valueAt(saved, 'description')));
  const [example, setExample] = useState(() => indented(valueAt(saved, 'example')));
  const [schema, setSchema] = useState(() => indented(valueAt(saved, 'schema')));

  async function save(): Promise<void> {
    if (taken.includes(name.trim()))
      throw new ApiError(409, 'An event type has this name already: edit that one.');
    const documents = Object.entries({ example, schema }).filter(([, text]) => text.trim());
    for (const [member, text] of documents) {
      const fault = jsonFault(text);
      if (fault) throw new ApiError(400, `The ${member} ${fault}`);
    }
    const body = objectOf([
      ['description', description ? JSON.stringify(description) : undefined],
      ...documents,
    ]);
    await request('PUT', pathOf(name.trim()), { body });
    toast('Saved the event type');
  }
  return (
    <Dialog
      title={saved ? `Edit ${name}` : 'New event type'}
      wide
      close={close}
      confirm={{ label: 'Save', work: save, disabled: !name.trim() }}
    >
      {!saved && <TextField label="Name" placeholder="invoice.paid" mono value={name} onChange={setName} />}
      <TextField label="Description" rows={2} value={description} onChange={setDescription} />
      <div class="pair">
        <TextField
          label="Example payload"
          hint="Used in previews and tests."
          mono
          rows={10}
          value={example}
          onChange={setExample}
        />
        <TextField
          label="JSON Schema"
          hint="A payload that does not fit is refused."
          mono
          rows={10}
          value={schema}
          onChange={setSchema}
        />
      </div>
    </Dialog>
  );
}

export function DeleteTypeDialog({ name, close }: { name: string } & Closable): JSX.Element {
  async function remove(): Promise<void> {
    await request('DELETE', pathOf(name));
    toast('Deleted the event type');
  }
  return (
    <Dialog title={`Delete ${name}?`} close={close} confirm={{ label: 'Delete', danger: true, work: remove }}>
      <p>Its events can still be published and delivered, but their payloads are no longer checked.</p>
    </Dialog>
  );
}
