import { randomUUID } from 'node:crypto';
import { type ReceivedRequest, type ReceiverHandler, waitFor } from '@hooklane/testkit';
import { ApiException, type EndpointIn, Svix, Webhook } from 'svix';
import { responseChecker } from '../../test/conformance.ts';
import { useStack } from '../../test/stack.ts';

const ADMIN_KEY = 'the-admin-key';

/** One stack, and the stock SDK pointed at it. Every answer is checked against the OpenAPI document. */
export function useSvix(env = {}) {
  const stack = useStack({
    env: { HOOKLANE_ADMIN_KEY: ADMIN_KEY, HOOKLANE_RETRY_SCHEDULE: '50ms', ...env },
  });
  const calls: { method: string; path: string; status: number }[] = [];
  let check: (response: any) => void;
  beforeAll(async () => void (check = await responseChecker(stack.url)));

  async function watchedFetch(address: any, init?: RequestInit): Promise<Response> {
    const url = stack.url + String(address).slice(new URL(address).origin.length);
    const response = await fetch(url, init);
    const [method, { status }, text] = [init!.method!, response, await response.clone().text()];
    const type = response.headers.get('content-type')?.split(';')[0];
    check({ request: { method, url }, status, text, type, body: text && JSON.parse(text) });
    calls.push({ method, path: new URL(url).pathname, status });
    return response;
  }

  // The stack has no address yet, so `watchedFetch` puts it in. A 5xx must fail its test, and not be retried away.
  const svixAs = (token: string) =>
    new Svix(token, { serverUrl: 'http://127.0.0.1', numRetries: 0, fetch: watchedFetch });
  const svix = svixAs(ADMIN_KEY);

  /** Gives its uid. */
  async function addApp(more = {}): Promise<string> {
    const uid = `shop-${randomUUID().slice(0, 8)}`;
    await svix.application.create({ name: 'Shop', uid, ...more });
    return uid;
  }

  /** An endpoint that sends to its own path of the receiver. */
  async function addEndpoint(app: string, more: Partial<EndpointIn> = {}, handler?: ReceiverHandler) {
    // The stack routes requests by webhook, so one that gets no event lends its path.
    const hook = await stack.addWebhook({ target: 'nobody' }, handler);
    const made = await svix.endpoint.create(app, { url: hook.url, ...more });
    const settled = (count = 1) =>
      waitFor(async () => {
        const { success, fail, canceled } = await svix.endpoint.getStats(app, made.id);
        return success + fail + canceled >= count;
      });
    const answer = (next: ReceiverHandler) => void (hook.handler = next);
    return { ...made, received: hook.received, requests: hook.requests, settled, answer };
  }

  const send = (app: string, more = {}, options = {}) =>
    svix.message.create(app, { eventType: 'order.paid', payload: { total: 120 }, ...more }, options);

  return { stack, svix, svixAs, calls, addApp, addEndpoint, send };
}

/** The status and body of the error that a call must end in. */
export async function refusal(call: Promise<unknown>): Promise<{ status: number; body: any }> {
  const error = await call.then(
    () => new Error('The call was not refused'),
    (thrown) => thrown,
  );
  if (!(error instanceof ApiException)) throw error;
  return { status: error.code, body: error.body };
}

export const verified = (secret: string, { text, headers }: ReceivedRequest) =>
  new Webhook(secret).verify(text, headers as Record<string, string>);

export const idsOf = ({ data }: { data: { id: string }[] }) => data.map(({ id }) => id);

export const idOfKind = (kind: string) => expect.stringMatching(new RegExp(`^${kind}_[0-9A-Za-z]{27}$`));
