import type { ComponentChildren, JSX } from 'preact';
import type { ApiError } from '../api/request.ts';
import { refresh, type Resource } from '../api/use-resource.ts';
import { Button } from './button.tsx';
import { Icon, type IconName } from './icon.tsx';
import { Card, Page } from './page.tsx';

export type Tone = 'good' | 'warn' | 'bad' | 'plain';

const ICONS: Record<Tone, IconName> = { good: 'check', warn: 'clock', bad: 'alert', plain: 'info' };

export function Badge({
  tone,
  icon,
  children,
}: {
  tone: Tone;
  icon?: IconName;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <span class={`badge ${tone}`}>
      {icon && <Icon name={icon} />}
      {children}
    </span>
  );
}

interface MessageProps {
  title: ComponentChildren;
  action?: ComponentChildren;
  children?: ComponentChildren;
}

/** An `urgent` one is read out as it appears. */
export function Notice({
  tone,
  title,
  action,
  urgent,
  children,
}: MessageProps & { tone: Tone; urgent?: boolean }): JSX.Element {
  return (
    <div class={`notice ${tone}`} role={urgent ? 'alert' : undefined}>
      <Icon name={ICONS[tone]} />
      <div>
        <strong>{title}</strong>
        {children && <div>{children}</div>}
      </div>
      {action}
    </div>
  );
}

export function Empty({ icon, title, action, children }: MessageProps & { icon: IconName }): JSX.Element {
  return (
    <div class="empty">
      <Icon name={icon} />
      <strong>{title}</strong>
      {children && <p>{children}</p>}
      {action}
    </div>
  );
}

export function Failure({ error }: { error: ApiError }): JSX.Element {
  const missing = error.status === 404;
  return (
    <div role="alert">
      <Empty
        icon={missing ? 'search' : 'alert'}
        title={missing ? error.message : 'This could not be loaded'}
        action={!missing && <Button onClick={refresh}>Try again</Button>}
      >
        {missing ? 'It may have been deleted, or belong to someone else.' : error.message}
      </Empty>
    </div>
  );
}

interface LoadedProps<Data> {
  resource: Resource<Data>;
  children: (data: Data, text: string) => ComponentChildren;
}

/** Shows what was read, or else that it is on its way, or why it is not. */
export function Loaded<Data>({
  resource: { data, text = '', error },
  children,
}: LoadedProps<Data>): JSX.Element {
  if (data === undefined && error) return <Failure error={error} />;
  if (data === undefined) {
    return (
      <div class="skeleton" role="progressbar" aria-label="Loading">
        <i />
        <i />
        <i />
      </div>
    );
  }
  return (
    <>
      {error && (
        <Notice tone="warn" title="This may be out of date" urgent>
          {error.message}
        </Notice>
      )}
      {children(data, text)}
    </>
  );
}

/** The same for a page that is about one thing, and takes its title from it. */
export function LoadedPage<Data>({
  title,
  parent,
  ...rest
}: LoadedProps<Data> & { title: string; parent?: [string, string] }): JSX.Element {
  if (rest.resource.data !== undefined) return <Loaded {...rest} />;
  return (
    <Page title={title} parent={parent}>
      <Card>
        <Loaded {...rest} />
      </Card>
    </Page>
  );
}
