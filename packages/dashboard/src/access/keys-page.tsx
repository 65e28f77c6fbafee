import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { useAccess } from '../api/caller.ts';
import { request } from '../api/request.ts';
import type { ApiKeyList, CreatedApiKey, Scope } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { Copyable } from '../parts/code.tsx';
import { type Closable, Dialog, DialogButton } from '../parts/dialog.tsx';
import { Checkbox, TextField } from '../parts/fields.tsx';
import { Card, Page } from '../parts/page.tsx';
import { Empty, Loaded, Notice } from '../parts/states.tsx';
import { Table } from '../parts/table.tsx';
import { Time } from '../parts/time.tsx';
import { RevokeButton } from './revoke.tsx';

const SCOPES: [Scope, string][] = [
  ['read', 'See webhooks, events and deliveries.'],
  ['publish', 'Publish events.'],
  ['manage', 'Change webhooks, reveal secrets, test and retry. Includes read.'],
  ['admin', 'Everything, with API keys and the audit trail.'],
];

export function KeysPage(): JSX.Element {
  const list = useResource<ApiKeyList>('/api-keys');
  const add = (
    <DialogButton label="New key" icon="plus" look="primary">
      {(close) => <NewKeyDialog close={close} />}
    </DialogButton>
  );
  return (
    <Page
      title="API keys"
      lead="For applications and for your team. Give customers a portal link instead."
      actions={add}
    >
      <Card>
        <Loaded resource={list}>
          {({ _embedded: { apiKeys } }) =>
            apiKeys.length === 0 ? (
              <Empty icon="key" title="No API keys yet">
                Give each application, person and tenant a key of its own, with only the scopes that it needs.
              </Empty>
            ) : (
              <Table
                rows={apiKeys}
                keyOf={({ id }) => id}
                columns={[
                  {
                    title: 'Name',
                    look: 'main',
                    cell: ({ name, hint }) => (
                      <>
                        <strong class="clip">{name}</strong>
                        <small class="clip mono">••••{hint}</small>
                      </>
                    ),
                  },
                  {
                    title: 'Scopes',
                    look: 'main',
                    cell: ({ scopes }) => (
                      <span class="row tight">
                        {scopes.map((scope) => (
                          <span class="chip">{scope}</span>
                        ))}
                      </span>
                    ),
                  },
                  {
                    title: 'Target',
                    look: 'main extra',
                    cell: ({ target }) => (
                      <span class="clip">{target ?? <span class="muted">Any</span>}</span>
                    ),
                  },
                  {
                    title: 'Created',
                    look: 'number extra',
                    cell: ({ createdAt }) => <Time at={createdAt} />,
                  },
                  {
                    title: 'Actions',
                    look: 'actions',
                    cell: ({ id, name }) => <RevokeButton what="key" name={name} path={`/api-keys/${id}`} />,
                  },
                ]}
              />
            )
          }
        </Loaded>
      </Card>
    </Page>
  );
}

function NewKeyDialog({ close }: Closable): JSX.Element {
  const { tenant } = useAccess();
  const [name, setName] = useState('');
  const [target, setTarget] = useState('');
  const [scopes, setScopes] = useState<Scope[]>(['read']);
  const [made, setMade] = useState<string>();

  async function create(): Promise<void> {
    const body = { name: name.trim(), scopes, target: target.trim() || undefined };
    setMade((await request<CreatedApiKey>('POST', '/api-keys', { body })).data.key);
  }
  if (made) {
    return (
      <Dialog title="New API key" close={close}>
        <Notice tone="warn" title="Copy the key now: it is never shown again" urgent />
        <Copyable text={made} what="key" />
      </Dialog>
    );
  }
  return (
    <Dialog
      title="New API key"
      stays
      close={close}
      confirm={{ label: 'Create the key', work: create, disabled: scopes.length === 0 }}
    >
      <TextField label="Name" hint="The audit trail shows it." required value={name} onChange={setName} />
      <fieldset class="stack close">
        <legend>Scopes</legend>
        {SCOPES.map(([scope, hint]) => (
          <Checkbox
            label={scope}
            hint={hint}
            checked={scopes.includes(scope)}
            onChange={(on) => setScopes(on ? [...scopes, scope] : scopes.filter((other) => other !== scope))}
          />
        ))}
      </fieldset>
      {tenant === undefined && (
        <TextField
          label="Target"
          hint="Optional. The key then sees and does nothing outside this tenant."
          value={target}
          onChange={setTarget}
        />
      )}
    </Dialog>
  );
}
