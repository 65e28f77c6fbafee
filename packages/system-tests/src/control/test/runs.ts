import { waitFor } from '@hooklane/testkit';
import type { Client, TestWebhook } from '../../test/client.ts';

export const post = async ({ api }: Client, path: string, status: number, body: object = {}) =>
  (await api.post(path).send(body).expect(status)).body;

export const outcomesOf = async (webhook: TestWebhook) =>
  (await webhook.deliveries()).map(({ status, failureReason }) => failureReason ?? status);

export const auditOf = async ({ api }: Client, subject: string) =>
  (await api.get('/audit').query({ subject }).expect(200)).body._embedded.entries
    .map(({ action, detail }: any) => [action, detail].filter(Boolean).join(' '))
    .reverse();

export const runBecomes = ({ api }: Client, id: string, fits: (run: any) => boolean) =>
  waitFor(async () => {
    const { body } = await api.get(`/runs/${id}`).expect(200);
    return fits(body) && body;
  });
