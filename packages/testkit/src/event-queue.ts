import { type BackendFactory, createPostgresBackend, Queue, type QueueOptions } from 'bullmq';

const NAME = 'hooklane-events';

interface Servers {
  redis?: { url: string };
  databaseUrl: string;
}

function open(where: Servers | QueueOptions): Queue {
  if ('connection' in where) return new Queue(NAME, where);
  if (where.redis) return new Queue(NAME, { connection: { url: where.redis.url } });
  const options = { connection: { connectionString: where.databaseUrl } } as QueueOptions;
  return new Queue(NAME, options, createPostgresBackend as BackendFactory) as unknown as Queue;
}

/** The queue `hooklane-events`, as another application opens it. It reconnects by itself. The caller closes it. */
export function openEventQueue(where: Servers | QueueOptions): Queue {
  return open(where).on('error', () => {});
}
