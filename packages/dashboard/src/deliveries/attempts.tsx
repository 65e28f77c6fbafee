import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Attempt, SentRequest } from '../api/types.ts';
import { Code } from '../parts/code.tsx';
import { duration } from '../parts/format.ts';
import { Icon } from '../parts/icon.tsx';
import { Time } from '../parts/time.tsx';

const ERRORS: Record<NonNullable<Attempt['errorKind']>, string> = {
  blocked: 'Blocked',
  timeout: 'Timed out',
  dns: 'Host not found',
  connection_refused: 'Connection refused',
  connection_reset: 'Connection reset',
  unreachable: 'Host unreachable',
  tls: 'TLS failed',
  proxy: 'Proxy failed',
  oauth2: 'No OAuth2 token',
  invalid_response: 'Invalid response',
  aborted: 'Interrupted',
  template: 'Template failed',
  network: 'Network error',
};

export function outcomeOf({ statusCode, errorKind, response }: Attempt): string {
  return statusCode === null
    ? ERRORS[errorKind ?? 'network']
    : `${statusCode} ${response?.reason ?? ''}`.trim();
}

/** Newest first. The latest is open, until the reader chooses otherwise. */
export function Timeline({ attempts }: { attempts: Attempt[] }): JSX.Element {
  const [chosen, setChosen] = useState<Record<number, boolean>>({});
  return (
    <ol class="timeline">
      {attempts.toReversed().map((attempt, index) => {
        const { number, success, startedAt, durationMs } = attempt;
        const open = chosen[number] ?? index === 0;
        return (
          <li key={number}>
            <button
              type="button"
              aria-expanded={open}
              onClick={() => setChosen({ ...chosen, [number]: !open })}
            >
              <span class={`mark ${success ? 'good' : 'bad'}`}>
                <Icon name={success ? 'check' : 'cross'} />
              </span>
              <strong class="clip">{outcomeOf(attempt)}</strong>
              <small>
                Attempt {number} · {duration(durationMs)} · <Time at={startedAt} />
              </small>
              <Icon name="chevron" />
            </button>
            {open && <Exchange attempt={attempt} />}
          </li>
        );
      })}
    </ol>
  );
}

/** The answer comes first, since it is what explains a failure. */
export function Exchange({
  attempt: { request, response, responseHidden, errorMessage, erased },
}: {
  attempt: Attempt;
}): JSX.Element {
  if (erased) return <p class="exchange muted">Its request and response were erased with the payload.</p>;
  return (
    <div class="stack exchange">
      <div class="message">
        <h3>Response</h3>
        {response ? (
          <Message
            line={`HTTP/${response.httpVersion} ${response.status} ${response.reason}`}
            what="response body"
            {...response}
          />
        ) : (
          <p>{responseHidden ?? errorMessage}</p>
        )}
      </div>
      {request && <RequestMessage request={request} />}
    </div>
  );
}

export function RequestMessage({ request, open }: { request: SentRequest; open?: boolean }): JSX.Element {
  return (
    <div class="message">
      <h3>Request</h3>
      <Message line={`${request.method} ${request.url}`} what="request body" open={open} {...request} />
    </div>
  );
}

type MessageProps = Pick<SentRequest, 'headers' | 'body' | 'note'> & {
  line: string;
  what: string;
  open?: boolean;
};

function Message({ line, headers, body, note, what, open }: MessageProps): JSX.Element {
  const entries = Object.entries(headers);
  return (
    <>
      <p class="mono">{line}</p>
      <details open={open}>
        <summary>Headers ({entries.length})</summary>
        <dl class="headers mono">
          {entries.map(([name, value]) => (
            <div>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ))}
        </dl>
      </details>
      {body ? <Code text={body} what={what} /> : !note && <small>No body</small>}
      {note && <small>{note}</small>}
    </>
  );
}
