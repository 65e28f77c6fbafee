// The text log of an attempt, in the Pact Broker's format and words.
import { safeTranscript } from '@hooklane/core';
import { escapeControls, type Settings } from '@hooklane/runtime';
import type { AttemptRecord, DeliveryRecord } from '@hooklane/store';
import { showsResponses } from './attempt-view.ts';

type Line = [level: 'DEBUG' | 'INFO' | 'ERROR', text: string];

export function hiddenNotice(base: string): string {
  return (
    'For security purposes, the response details are not logged. To enable response logging, configure the ' +
    `webhook_host_whitelist property. See ${base}/doc/webhooks#whitelist for more information.`
  );
}

export function unattemptedLog({ status, errorMessage }: DeliveryRecord): string {
  return status === 'failure'
    ? `Webhook was not executed: ${errorMessage}`
    : 'Webhook has not executed yet. Please retry in a few seconds.';
}

export function attemptLog(
  delivery: DeliveryRecord,
  attempt: AttemptRecord,
  settings: Settings,
  base: string,
): string {
  const { errorKind, errorMessage } = attempt;
  const { request, response } = safeTranscript(attempt);
  const lines: Line[] = [
    ['DEBUG', `Webhook context ${JSON.stringify({ base_url: base, event_name: delivery.eventName })}`],
  ];
  if (request) lines.push(...messageLines(`HTTP/1.1 ${request.method} ${request.url}`, request));
  if (attempt.erased) {
    lines.push(['INFO', 'The request and the response were erased']);
  } else if (!response) {
    lines.push(['ERROR', `Error executing webhook ${delivery.webhook.uuid} ${errorKind} - ${errorMessage}`]);
  } else if (showsResponses(settings)) {
    lines.push(
      ...messageLines(`HTTP/${response.httpVersion} ${response.status} ${response.reason}`, response),
    );
  } else {
    lines.push(['INFO', hiddenNotice(base)]);
  }
  const closing = closingLine(delivery, attempt);
  if (closing) lines.push(['INFO', closing]);

  const time = `${attempt.startedAt.toISOString().slice(0, 19)}Z`;
  // A line break in a body must not pass for a line of the log.
  return lines.map(([level, text]) => `[${time}] ${level}: ${escapeControls(text)}\n`).join('');
}

function messageLines(
  first: string,
  message: { headers: Record<string, string>; body?: string; note?: string },
): Line[] {
  const headers = Object.entries(message.headers).map(([name, value]) => `${name}: ${value}`);
  const notes = message.note ? [`(${message.note})`] : [];
  return [first, ...headers, message.body ?? '', ...notes].map((text) => ['INFO', text]);
}

function closingLine(
  { kind }: DeliveryRecord,
  { outcome, number, retryInMs = 0 }: AttemptRecord,
): string | undefined {
  if (kind === 'execute') return outcome === 'success' ? undefined : 'Webhook execution failed';
  if (outcome === 'success') return 'Successfully executed webhook';
  return outcome === 'retrying'
    ? `Retrying webhook in ${Math.round(retryInMs / 1000)} seconds`
    : `Webhook execution failed after ${number} attempts`;
}
