import { useEffect, useState } from 'preact/hooks';
import { signal, useSignal } from '../signal.ts';
import { type Answer, type ApiError, asApiError, request } from './request.ts';

export interface Resource<Data> extends Partial<Answer<Data>> {
  error?: ApiError;
  /** What is here, if anything, answers an earlier question. */
  loading: boolean;
}

export interface ResourceOptions {
  /** Milliseconds between reads, while the tab is visible. Default: it is read once. */
  every?: number;
  /** JSON text to POST, for a route that changes nothing. It waits for a pause in typing. */
  body?: string;
}

const TYPING_PAUSE_MS = 250;
const changes = signal(0);

/** Has everything on the page read again. */
export function refresh(): void {
  changes.set(changes.get() + 1);
}

/** Reads `path`, and keeps the last answer on show until the next is there. */
export function useResource<Data>(
  path: string | undefined,
  { every, body }: ResourceOptions = {},
): Resource<Data> {
  const question = `${path} ${body}`;
  const [state, setState] = useState<Omit<Resource<Data>, 'loading'> & { question?: string }>({});
  const change = useSignal(changes);

  useEffect(() => {
    if (path === undefined) return undefined;
    const stop = new AbortController();
    let timer = setTimeout(read, body === undefined ? 0 : TYPING_PAUSE_MS, path);

    async function read(address: string): Promise<void> {
      try {
        const answer = await request<Data>(body === undefined ? 'GET' : 'POST', address, {
          body,
          signal: stop.signal,
        });
        if (!stop.signal.aborted) setState({ ...answer, question });
      } catch (thrown) {
        const error = asApiError(thrown);
        // Through an outage, the last figures are better than none.
        const passing = error.status === 0 || error.status === 429 || error.status >= 500;
        if (stop.signal.aborted) return;
        setState((last) => ({ ...(passing && last.question === question && last), error, question }));
      }
      wait(address);
    }
    function wait(address: string): void {
      if (!every || stop.signal.aborted) return;
      timer = setTimeout(() => (document.hidden ? wait(address) : read(address)), every);
    }
    return () => {
      stop.abort();
      clearTimeout(timer);
    };
  }, [question, every, change]);

  return path === undefined ? { loading: false } : { ...state, loading: state.question !== question };
}
