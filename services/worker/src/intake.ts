import { createHash } from 'node:crypto';
import { isRefusal, type NewEvent, parseEventText } from '@hooklane/core';
import type { Publisher, Receipt } from '@hooklane/publishing';
import type { EventJob, JobResult } from '@hooklane/queue';
import { isOutage } from '@hooklane/store';
import type { Context } from './context.ts';
import { rest } from './every.ts';

const OUTAGE_PAUSE_MS = 500;
const POSTPONE_MS = 5000;

/** Stores the event of a job from the queue, by the same code and rules as `POST /events`. */
export async function takeIn(context: Context, publisher: Publisher, job: EventJob): Promise<JobResult> {
  const { metrics, logger, stopping, report } = context;
  for (;;) {
    try {
      const [receipt] = (await publisher.publish({ events: [eventOf(job)] })) as [Receipt];
      metrics.jobs.inc({ result: receipt.duplicate ? 'duplicate' : 'stored' });
      logger.info('Accepted an event from the queue', { jobId: job.id, eventId: receipt.id });
      return { stored: receipt };
    } catch (error) {
      if (isRefusal(error)) {
        const { message } = error;
        metrics.jobs.inc({ result: 'refused' });
        logger.warn('Refused a job from the queue', { jobId: job.id, error: message });
        return { refused: message };
      }
      report('Taking events from the queue', error);
      if (!isOutage(error)) return { postponedMs: POSTPONE_MS };
      // Holding the job keeps the others waiting in the queue, in their order.
      if (!(await rest(OUTAGE_PAUSE_MS, stopping))) return { postponedMs: 0 };
    }
  }
}

function eventOf({ id, timestamp, data }: EventJob): NewEvent {
  const text = typeof data === 'string' ? data.replace(/^\uFEFF/, '') : JSON.stringify(data ?? null);
  const event = parseEventText(text);
  // A job that comes twice must be one event. Its id alone would not do: ids start again after a flush.
  event.id ??= `job-${createHash('sha256').update(`${id}\n${timestamp}\n${text}`).digest('hex').slice(0, 32)}`;
  return event;
}
