import { createHash } from 'node:crypto';
import { isJson, isRefusal, type NewEvent, parseEventText, validTraceparent } from '@hooklane/core';
import type { Publisher, Receipt } from '@hooklane/publishing';
import type { EventJob, JobResult } from '@hooklane/queue';
import { traceIntake } from '@hooklane/runtime';
import { isOutage } from '@hooklane/store';
import type { Context } from './context.ts';
import { rest } from './every.ts';

const OUTAGE_PAUSE_MS = 500;
const POSTPONE_MS = 5000;

/** Stores the event of a job from the queue, by the same code and rules as `POST /events`. */
export async function takeIn(context: Context, publisher: Publisher, job: EventJob): Promise<JobResult> {
  const { traceparent, end } = traceIntake(context.tracer, 'hooklane-events', traceparentOf(job));
  const result = await store(context, publisher, job, traceparent);
  end('stored' in result ? (result.stored as Receipt) : 'refused' in result ? 'refused' : 'not_stored');
  return result;
}

async function store(
  context: Context,
  publisher: Publisher,
  job: EventJob,
  traceparent?: string,
): Promise<JobResult> {
  const { metrics, logger, stopping, report } = context;
  for (;;) {
    try {
      const [receipt] = (await publisher.publish({ events: [{ ...eventOf(job), traceparent }] })) as [
        Receipt,
      ];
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

/** BullMQ's telemetry writes the trace's headers as a JSON object. */
function traceparentOf({ telemetry }: EventJob): string | undefined {
  if (typeof telemetry !== 'string' || !isJson(telemetry)) return undefined;
  return validTraceparent((JSON.parse(telemetry) as { traceparent?: unknown } | null)?.traceparent);
}
