import { useRef, useState } from 'preact/hooks';
import { type ApiError, asApiError } from './request.ts';
import { refresh } from './use-resource.ts';

export interface Action {
  run(): void;
  busy: boolean;
  error?: ApiError;
}

/** A change that a person asks for. It runs once at a time, and the page is read again after it. */
export function useAction(work: () => Promise<unknown>, onError?: (error: ApiError) => void): Action {
  const [state, setState] = useState<Omit<Action, 'run'>>({ busy: false });
  const running = useRef(false);

  async function run(): Promise<void> {
    if (running.current) return;
    running.current = true;
    setState({ busy: true });
    try {
      await work();
      setState({ busy: false });
      refresh();
    } catch (thrown) {
      const error = asApiError(thrown);
      setState({ busy: false, error });
      onError?.(error);
    }
    running.current = false;
  }
  return { ...state, run: () => void run() };
}
