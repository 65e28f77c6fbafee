import { describeWith, startRedis } from '@hooklane/testkit';
import type { Redis } from 'ioredis';
import { connectRedis } from './redis.ts';

describeWith('redis-server', 'a connection to Redis', () => {
  test("survives a second error on one socket, and so does BullMQ's copy of it", async () => {
    const redis = await startRedis();
    const client = connectRedis(redis.url, 'REDIS_URL') as Redis;
    const clients = [client, client.duplicate()];
    try {
      for (const each of clients) {
        await each.on('error', () => {}).ping();
        each.stream.emit('error', new Error('first'));
        expect(() => each.stream.emit('error', new Error('second'))).not.toThrow();
      }
    } finally {
      for (const each of clients) each.disconnect();
      await redis.stop();
    }
  });
});
