import { waitFor } from '@hooklane/testkit';
import type { Stack } from './stack.ts';

/** Both services logged the outage of `subject` and its end, and otherwise at most a line per dependency in 30 s. */
export async function expectQuietLog({ logs }: Stack, subject: string, services: number): Promise<void> {
  const whoSaid = (text: string) =>
    new Set(logs.filter(({ message }) => message === text).map(({ service }) => service));
  await waitFor(() => whoSaid(`${subject} recovered`).size === 2, { message: 'both to log the recovery' });
  expect(whoSaid(`${subject} failed`)).toEqual(new Set(['api', 'worker']));

  const faults = logs.filter(({ level }) => level !== 'info');
  for (const { message } of faults)
    expect(message).toMatch(/^(Postgres|The queue) (failed|is still failing)$/);
  const periods = Math.ceil((Date.now() - Date.parse(faults[0].timestamp)) / 30_000);
  expect(faults.length).toBeLessThanOrEqual(2 * services * periods);
}
