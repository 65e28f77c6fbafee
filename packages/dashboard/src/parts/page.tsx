import type { ComponentChildren, JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { PRODUCT } from '../api/address.ts';
import { href } from '../shell/router.ts';
import { Icon } from './icon.tsx';

export function useTitle(title: string): void {
  useEffect(() => void (document.title = `${title} · ${PRODUCT}`), [title]);
}

interface PageProps {
  title: string;
  parent?: [label: string, path: string];
  badge?: ComponentChildren;
  lead?: ComponentChildren;
  actions?: ComponentChildren;
  children: ComponentChildren;
}

export function Page({ title, parent, badge, lead, actions, children }: PageProps): JSX.Element {
  useTitle(title);
  return (
    <>
      <div class="page-head">
        <div>
          {parent && (
            <a class="crumb" href={href(parent[1])}>
              <Icon name="chevron" />
              <span class="clip">{parent[0]}</span>
            </a>
          )}
          <div class="row">
            <h1>{title}</h1>
            {badge}
          </div>
          {lead && <p class="muted">{lead}</p>}
        </div>
        {actions && <div class="row">{actions}</div>}
      </div>
      {children}
    </>
  );
}

interface CardProps {
  title?: string;
  actions?: ComponentChildren;
  padded?: boolean;
  children: ComponentChildren;
}

export function Card({ title, actions, padded, children }: CardProps): JSX.Element {
  return (
    <section class="card">
      {title && (
        <div class="card-head">
          <h2>{title}</h2>
          {actions}
        </div>
      )}
      {padded ? <div class="padded stack">{children}</div> : children}
    </section>
  );
}

/** Names with their values. Those without a value are left out. */
export function Facts({ facts }: { facts: Record<string, ComponentChildren> }): JSX.Element {
  return (
    <dl class="facts">
      {Object.entries(facts)
        .filter(([, value]) => value || value === 0)
        .map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}

interface FigureProps {
  label: string;
  value: ComponentChildren;
  note?: ComponentChildren;
  alarming?: boolean;
  link?: string;
}

export function Figure({ label, value, note, alarming, link }: FigureProps): JSX.Element {
  const Tag = link ? 'a' : 'div';
  return (
    <Tag class="figure" href={link}>
      <span>{label}</span>
      <strong class={alarming ? 'bad' : undefined}>{value}</strong>
      <small>{note}</small>
    </Tag>
  );
}
