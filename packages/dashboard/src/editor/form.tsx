import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { useAccess } from '../api/caller.ts';
import { textOf, valueAt } from '../json/text.ts';
import { SelectField } from '../parts/fields.tsx';
import { Card } from '../parts/page.tsx';
import type { Catalogue } from '../webhooks/sample-event.ts';
import { DESCRIPTION, EVENTS, JSON_BODY, TEXT } from './codecs.ts';
import { Retries, Throughput } from './delivery-options.tsx';
import { type Dialect, DIALECTS } from './dialects.ts';
import { useDraft } from './draft.ts';
import { FlagMember, Section, SelectMember, TextMember } from './members.tsx';
import { Authentication, Scope, Signing } from './options.tsx';
import { Pairs } from './pairs.tsx';
import { RulesEditor } from './rules-editor.tsx';

const METHODS = ['POST', 'PUT', 'PATCH', 'GET', 'DELETE'].map((method) => [method, method] as const);
const DIALECT_OPTIONS = Object.entries(DIALECTS).map(([name, { label }]) => [name, label] as const);
const BODY_FORMATS = [
  ['json', 'JSON'],
  ['text', 'Text, XML or a form'],
] as const;

export function Form({ catalogue }: { catalogue: Catalogue }): JSX.Element {
  const { tenant } = useAccess();
  const { text } = useDraft();
  const dialect = DIALECTS[textOf(valueAt(text, 'dialect')) as Dialect] as
    (typeof DIALECTS)[Dialect] | undefined;
  return (
    <>
      <Card title="Where it sends" padded>
        <div class="address">
          <SelectMember path="request.method" label="Method" options={METHODS} />
          <TextMember path="request.url" label="URL" placeholder="https://example.org/hook" mono />
        </div>
        <TextMember
          path="description"
          label="Description"
          placeholder="Billing service"
          codec={DESCRIPTION}
        />
        <SelectMember path="dialect" label="Dialect" options={DIALECT_OPTIONS} hint={dialect?.sends} />
      </Card>
      <Card title="What it gets" padded>
        <TextMember
          path="events"
          label="Events"
          placeholder="invoice.paid, order.*"
          hint="Separate names with commas. A * stands for any text."
          mono
          codec={EVENTS}
          suggestions={[...catalogue.keys()]}
        />
        <FlagMember
          path="firehose"
          label="Send every event"
          hint="Whatever its name, and without asking the rules."
        />
        {tenant === undefined && (
          <TextMember
            path="target"
            label="Target"
            hint="Optional. Only this tenant's or object's events are sent."
          />
        )}
        <RulesEditor />
      </Card>
      <Card>
        <Section
          title="Request"
          summary="Headers, query and body template"
          paths={['request.headers', 'request.params', 'request.body']}
        >
          <Pairs path="request.headers" noun="Header" />
          <Pairs path="request.params" noun="Query parameter" repeats />
          <Body />
        </Section>
        <Authentication />
        <Signing generated={dialect?.alwaysSigns ?? false} />
        <Retries />
        <Throughput />
        <Scope />
      </Card>
    </>
  );
}

/** A template is any JSON, or a string that holds another format. */
function Body(): JSX.Element {
  const { text } = useDraft();
  const [format, setFormat] = useState(() =>
    valueAt(text, 'request.body')?.startsWith('"') ? 'text' : 'json',
  );
  const codec = format === 'json' ? JSON_BODY : TEXT;
  return (
    <>
      <TextMember
        path="request.body"
        label="Body template"
        placeholder={
          format === 'json' ? '{ "total": "${event.payload.amount}" }' : 'Paid: ${event.payload.amount}'
        }
        hint="Empty sends the dialect's own body. Variables: ${event.id}, ${event.name}, ${event.target}, ${event.timestamp}, ${event.payload.a.b} and ${pactbroker.NAME}."
        mono
        rows={7}
        codec={codec}
      />
      <SelectField label="Body format" options={BODY_FORMATS} value={format} onChange={setFormat} />
    </>
  );
}
