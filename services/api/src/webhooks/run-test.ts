import { setTimeout as sleep } from 'node:timers/promises';
import { LIMITS } from '@hooklane/core';
import { cancelTest, findTestProgress } from '@hooklane/store';
import { HttpError } from '../http/errors.ts';
import type { Services } from '../services.ts';

/** How long a test's lane may lie without a worker. A lane that is busy with a slow request is waited for. */
const UNATTENDED_MS = 5000;

/** Waits until a worker has made the test's one attempt. If none takes it, it is withdrawn, and never sent. */
export async function awaitTest({ db, settings }: Services, uuid: string): Promise<void> {
  const longestRequestMs = Math.max(settings.requestTimeoutMs, LIMITS.timeoutSeconds * 1000);
  const deadline = performance.now() + 2 * longestRequestMs + settings.leaseMs;
  let attendedAt = performance.now();

  for (let pauseMs = 5; ; pauseMs = Math.min(pauseMs * 1.5, 100)) {
    await sleep(pauseMs);
    const progress = await findTestProgress(db, uuid);
    if (progress?.finished) return;
    const now = performance.now();
    if (progress?.attended) attendedAt = now;
    if (now - attendedAt < UNATTENDED_MS && now < deadline) continue;

    if (await cancelTest(db, uuid))
      throw unavailable('No worker took the test, so nothing was sent: is one running?');
    // It has been started, perhaps this very moment.
    const latest = await findTestProgress(db, uuid);
    if (latest?.finished) return;
    if (!latest?.attended || now > deadline)
      throw unavailable('The worker stopped before it recorded the answer');
  }
}

function unavailable(message: string): HttpError {
  return new HttpError(503, message, { 'retry-after': '5' });
}
