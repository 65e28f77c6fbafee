// Hooklane's Postgres in a chaos run: one that can crash, run out of room, and fail over to a standby.
import { randomBytes } from 'node:crypto';
import { copyFile, mkdir, readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { binariesFor, connectionUrl, createCluster, runCluster } from '@hooklane/cli/postgres';
import { descendantsOf, freePort, query, signalIfAlive, waitFor } from '@hooklane/testkit';
import pg from 'pg';
import { createDisk, type Disk } from './disk.ts';
import type { CleanUp } from './fleet.ts';

export interface Server {
  url: string;
  disk: Disk;
  /** kill -9 of the server and all its backends. */
  crash(): Promise<void>;
  /** Starts it if it has ended, and waits until it answers. */
  recover(): Promise<void>;
  /** Gives a copy that has caught up, and without which this one commits nothing from then on. */
  addSynchronousStandby(): Promise<Server>;
}

/** Little log is kept, since the disk is in memory: enough for a standby to catch up. */
const PARAMETERS = { max_connections: 300, max_wal_size: '256MB', wal_keep_size: '256MB' };

/** Files come and go while a server runs. Its log mends that in the copy, as in any base backup. */
async function copyRunning(from: string, to: string): Promise<void> {
  await mkdir(to, { recursive: true });
  const copies = (await readdir(from, { withFileTypes: true })).map(async (entry) => {
    const isLog = from.endsWith('pg_wal') && !entry.name.endsWith('.history');
    if (isLog || entry.name.startsWith('postmaster.')) return;
    const copy = entry.isDirectory() ? copyRunning : copyFile;
    await copy(join(from, entry.name), join(to, entry.name)).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOENT') throw error;
    });
  });
  await Promise.all(copies);
}

async function backUp({ url, disk }: Server, folder: string): Promise<void> {
  const client = new pg.Client(url);
  await client.connect();
  try {
    await client.query(`SELECT pg_backup_start('standby', fast => true)`);
    await copyRunning(disk.folder, folder);
    const { rows } = await client.query<{ labelfile: string }>('SELECT labelfile FROM pg_backup_stop(false)');
    await writeFile(join(folder, 'backup_label'), rows[0]!.labelfile);
    await writeFile(join(folder, 'standby.signal'), '');
  } finally {
    await client.end();
  }
}

export async function startDatabase(cleanUp: CleanUp, fillable: boolean): Promise<Server> {
  const newDisk = async (): Promise<Disk> =>
    cleanUp.add(await createDisk(fillable), ({ remove }) => remove());
  const password = randomBytes(16).toString('hex');
  const first = await newDisk();
  const binaries = binariesFor(first.folder, {
    given: process.env.HOOKLANE_POSTGRES_BIN,
    say: console.error,
  });
  createCluster(first.folder, { binaries, password, fsync: false });

  async function serve(disk: Disk, more = {}): Promise<Server> {
    const port = await freePort();
    const url = connectionUrl(port, password);
    const run = () => runCluster(disk.folder, { binaries, port, parameters: { ...PARAMETERS, ...more } });
    let running = await run();

    const server: Server = {
      url,
      disk,
      async crash() {
        if (!(await hasEnded())) {
          for (const pid of [running.pid, ...descendantsOf(running.pid)]) signalIfAlive(pid, 'SIGKILL');
        }
        await running.exited;
      },
      async recover() {
        await waitFor(async () => {
          if (await hasEnded()) running = await run();
          return query(url, 'SELECT');
        });
      },
      async addSynchronousStandby() {
        const copy = await newDisk();
        await backUp(server, copy.folder);
        const standby = await serve(copy, { primary_conninfo: url });
        const isReplica = async (condition: string): Promise<boolean> =>
          (await query(url, `SELECT FROM pg_stat_replication WHERE ${condition}`)).length > 0;
        await waitFor(() => isReplica(`state = 'streaming'`));
        await query(url, `ALTER SYSTEM SET synchronous_standby_names = '*'`);
        await query(url, 'SELECT pg_reload_conf()');
        await waitFor(() => isReplica(`sync_state = 'sync'`));
        return standby;
      },
    };
    /** By its own exit, and not by its id, which may be another's by now. */
    const hasEnded = (): Promise<boolean> =>
      Promise.race([running.exited.then(() => true), setImmediate(false)]);
    return cleanUp.add(server, ({ crash }) => crash());
  }
  return serve(first);
}
