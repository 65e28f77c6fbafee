import type { ComponentChildren, JSX } from 'preact';
import type { Webhook } from '../api/types.ts';
import { DIALECTS } from '../editor/dialects.ts';
import { describeRule, readConditions, readRules } from '../editor/rules.ts';
import { textOf, valueAt } from '../json/text.ts';
import { Code, Copyable } from '../parts/code.tsx';
import { plural, span } from '../parts/format.ts';
import { Card, Facts } from '../parts/page.tsx';
import { Time } from '../parts/time.tsx';
import { eventNamesOf } from './sample-event.ts';

const lines = (texts: string[]): ComponentChildren =>
  texts.length > 0 && texts.map((text) => <p class="mono">{text}</p>);

const party = (scope: Webhook['consumer']): string | undefined =>
  scope && (scope.name ?? `labelled ${scope.label}`);

function deliveryFacts({ delivery = {} }: Webhook): Record<string, ComponentChildren> {
  const { timeoutSeconds, rateLimit, retrySchedule, concurrency, batch, disableAfterSeconds } = delivery;
  const seconds = (count: number): string => (count < 120 ? `${count} s` : span(count * 1000));
  return {
    Timeout: timeoutSeconds && seconds(timeoutSeconds),
    Order: delivery.ordered && 'A failing delivery holds back the later ones with its ordering key',
    'Rate limit': rateLimit && `${rateLimit.max} every ${rateLimit.perSeconds} s`,
    'Requests at once': concurrency,
    Batches:
      batch &&
      [
        `Up to ${plural(batch.maxEvents ?? 100, 'event')}`,
        batch.maxBytes && `up to ${plural(batch.maxBytes, 'byte')}`,
        batch.maxWaitSeconds && `waiting up to ${seconds(batch.maxWaitSeconds)}`,
      ]
        .filter(Boolean)
        .join(', '),
    Retries:
      retrySchedule && (retrySchedule.length > 0 ? `After ${retrySchedule.map(seconds).join(', ')}` : 'None'),
    'Success codes': delivery.successCodes?.join(', '),
    'Final codes': delivery.finalCodes?.join(', '),
    'Disabled after': disableAfterSeconds && `${seconds(disableAfterSeconds)} of nothing but failures`,
  };
}

export function Definition({ webhook, text }: { webhook: Webhook; text: string }): JSX.Element {
  const { request, signature, dialect = 'standard' } = webhook;
  const events = eventNamesOf(webhook);
  const body = textOf(valueAt(text, 'request.body'));
  const authentication = [
    request.username && `Basic, as ${request.username}`,
    request.oauth2 && 'OAuth2',
    request.tls?.cert && 'Client certificate',
  ];
  return (
    <Card title="Definition" padded>
      <Facts
        facts={{
          Id: <Copyable text={webhook.uuid} what="webhook's id" />,
          Dialect: DIALECTS[dialect].label,
          Target: webhook.target ?? 'Any',
          Events: webhook.firehose
            ? 'All'
            : events.length > 0 && (
                <span class="row tight">
                  {events.map((name) => (
                    <code class="chip">{name}</code>
                  ))}
                </span>
              ),
          Rules: lines(readRules(valueAt(text, 'rules')).map(describeRule)),
          Consumer: party(webhook.consumer),
          Provider: party(webhook.provider),
          'Git refs': webhook.gitRefPattern,
          Query: lines(Object.entries(request.params ?? {}).map(([name, value]) => `${name}=${value}`)),
          Headers: lines(Object.entries(request.headers ?? {}).map(([name, value]) => `${name}: ${value}`)),
          Authentication: authentication.filter(Boolean).join('; '),
          Body: body && <Code text={body} what="body template" />,
          Signature:
            signature && [signature.algorithm ?? 'HMAC', signature.header].filter(Boolean).join(' in '),
          ...deliveryFacts(webhook),
          'Success if': describeRule({
            match: 'all',
            conditions: readConditions(valueAt(text, 'delivery.successWhen')),
          }),
          Created: <Time at={webhook.createdAt} />,
          Changed: webhook.updatedAt && <Time at={webhook.updatedAt} />,
        }}
      />
    </Card>
  );
}
