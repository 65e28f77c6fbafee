import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { withQuery } from '../api/address.ts';
import { useAccess } from '../api/caller.ts';
import { request } from '../api/request.ts';
import type { CreatedPortalLink, PortalLink, PortalLinkList } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { Copyable } from '../parts/code.tsx';
import { type Closable, Dialog, DialogButton } from '../parts/dialog.tsx';
import { Checkbox, SelectField, TextField } from '../parts/fields.tsx';
import { NoMatch, TextFilter } from '../parts/filters.tsx';
import { Card, Page } from '../parts/page.tsx';
import { Empty, Loaded, Notice } from '../parts/states.tsx';
import { Pager, Table } from '../parts/table.tsx';
import { Relative } from '../parts/time.tsx';
import { usePlace } from '../shell/router.ts';
import { RevokeButton } from './revoke.tsx';

const LIFETIMES = [
  ['900', '15 minutes'],
  ['3600', 'An hour'],
  ['86400', 'A day'],
  ['604800', 'A week'],
] as const;

export function PortalLinksPage(): JSX.Element {
  const { tenant } = useAccess();
  const { target, cursor } = usePlace().query;
  const list = useResource<PortalLinkList>(withQuery('/portal-links', { target, cursor }), { every: 10_000 });
  const add = (
    <DialogButton label="New link" icon="plus" look="primary">
      {(close) => <NewLinkDialog close={close} />}
    </DialogButton>
  );
  return (
    <Page
      title="Portal links"
      lead="Each lets one customer look after their own webhooks, for a while."
      actions={add}
    >
      {tenant === undefined && (
        <div class="filters">
          <TextFilter name="target" label="Target" />
        </div>
      )}
      <Card>
        <Loaded resource={list}>
          {({ _embedded: { portalLinks }, _links }) => {
            if (portalLinks.length === 0 && (target || cursor)) return <NoMatch things="links" />;
            if (portalLinks.length === 0) {
              return (
                <Empty icon="link" title="No link is in use">
                  Make one here, or have your product call <code>POST /portal-links</code> when a customer
                  opens their webhook settings.
                </Empty>
              );
            }
            return (
              <>
                <LinkTable links={portalLinks} />
                <Pager links={_links} />
              </>
            );
          }}
        </Loaded>
      </Card>
    </Page>
  );
}

function LinkTable({ links }: { links: PortalLink[] }): JSX.Element {
  return (
    <Table
      rows={links}
      keyOf={({ id }) => id}
      columns={[
        {
          title: 'Target',
          look: 'main',
          cell: ({ target, readOnly }) => (
            <>
              <strong class="clip">{target}</strong>
              <small class="clip">{readOnly ? 'Read-only' : 'May make changes'}</small>
            </>
          ),
        },
        {
          title: 'Made by',
          look: 'main extra',
          cell: ({ createdBy }) => <span class="clip">{createdBy}</span>,
        },
        { title: 'Expires', look: 'number', cell: ({ expiresAt }) => <Relative at={expiresAt} awaited /> },
        {
          title: 'Actions',
          look: 'actions',
          cell: ({ id, target }) => (
            <RevokeButton what="link" name={`this link for ${target}`} path={`/portal-links/${id}`} />
          ),
        },
      ]}
    />
  );
}

function NewLinkDialog({ close }: Closable): JSX.Element {
  const { tenant } = useAccess();
  const [target, setTarget] = useState(tenant ?? '');
  const [seconds, setSeconds] = useState('3600');
  const [readOnly, setReadOnly] = useState(false);
  const [url, setUrl] = useState<string>();

  async function create(): Promise<void> {
    const body = { target: tenant ?? target.trim(), expiresInSeconds: Number(seconds), readOnly };
    setUrl((await request<CreatedPortalLink>('POST', '/portal-links', { body })).data.url);
  }
  return (
    <Dialog
      title="New portal link"
      stays
      close={close}
      confirm={url ? undefined : { label: 'Create the link', work: create }}
    >
      {url ? (
        <>
          <Notice tone="warn" title="Copy the link now: it is never shown again" urgent>
            Whoever has it can act as {target}.
          </Notice>
          <Copyable text={url} what="link" />
          <p>
            <a href={url} target="_blank" rel="noreferrer">
              Open the portal
            </a>
          </p>
        </>
      ) : (
        <>
          {tenant === undefined && (
            <TextField
              label="Target"
              hint="The customer, as your events name them."
              required
              value={target}
              onChange={setTarget}
            />
          )}
          <SelectField label="Lasts for" options={LIFETIMES} value={seconds} onChange={setSeconds} />
          <Checkbox
            label="Read-only"
            hint="It changes nothing, and shows no secret."
            checked={readOnly}
            onChange={setReadOnly}
          />
        </>
      )}
    </Dialog>
  );
}
