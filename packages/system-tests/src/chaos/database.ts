// Hooklane's Postgres in a chaos run: one that can crash, run out of room, fail over to a standby and be restored.
import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, realpathSync } from 'node:fs';
import { copyFile, mkdir, readdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { promisify } from 'node:util';
import { type Binaries, binariesFor, connectionUrl, createCluster, runCluster } from '@hooklane/cli/postgres';
import {
  descendantsOf,
  freePort,
  query,
  scratchFolder,
  signalIfAlive,
  startTcpProxy,
  waitFor,
} from '@hooklane/testkit';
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
  /** Gives a copy that follows this one, which does not wait for it. */
  addAsynchronousStandby(): Promise<Standby>;
  /** Takes a backup, and gives the way to put it in the database's place. It calls `onFixed` at its snapshot. */
  dump(onFixed: () => void): Promise<() => Promise<void>>;
}

export interface Standby extends Server {
  /** Lets it catch up, and then keeps the rest of the log from it. */
  stopReceiving(): Promise<void>;
}

const binariesOf = (folder: string): Binaries =>
  binariesFor(folder, { given: process.env.HOOKLANE_POSTGRES_BIN, say: console.error });

/** A program must be of the server's version, so only the one beside it will do. The server may be a link. */
const besideServer = ({ folder }: Binaries, program: string): string =>
  join(dirname(realpathSync(join(folder, 'postgres'))), program);

export function canDump(): boolean {
  const scratch = scratchFolder();
  const binaries = binariesOf(join(scratch.path, 'postgres'));
  scratch.remove();
  return ['pg_dump', 'pg_restore'].every((program) => existsSync(besideServer(binaries, program)));
}

/** With the manual's commands. It is restored on the same server, so no restart tells the services of it. */
async function dump(url: string, binaries: Binaries, onFixed: () => void): Promise<() => Promise<void>> {
  const run = (program: string, ...given: string[]) =>
    promisify(execFile)(besideServer(binaries, program), given);
  const scratch = scratchFolder();
  const file = join(scratch.path, 'hooklane.dump');
  const client = new pg.Client(url);
  await client.connect();
  try {
    // pg_dump does not say when it takes its snapshot, so it is given one.
    await client.query('BEGIN ISOLATION LEVEL REPEATABLE READ');
    const { rows } = await client.query<{ id: string }>('SELECT pg_export_snapshot() AS id');
    onFixed();
    await run('pg_dump', '--format=custom', `--snapshot=${rows[0]!.id}`, `--file=${file}`, url);
    await client.query('COMMIT');
    await client.query('CREATE DATABASE restored TEMPLATE template0');
    await run('pg_restore', '--no-owner', `--dbname=${new URL('restored', url).href}`, file);
  } finally {
    scratch.remove();
    await client.end();
  }
  return async () => {
    const [elsewhere, name] = [new URL('template1', url).href, new URL(url).pathname.slice(1)];
    await query(elsewhere, `DROP DATABASE ${name} WITH (FORCE)`);
    await query(elsewhere, `ALTER DATABASE restored RENAME TO ${name}`);
  };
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
  const binaries = binariesOf(first.folder);
  createCluster(first.folder, { binaries, password, fsync: false });

  async function serve(disk: Disk, more = {}): Promise<Server> {
    const port = await freePort();
    const url = connectionUrl(port, password);
    const run = () => runCluster(disk.folder, { binaries, port, parameters: { ...PARAMETERS, ...more } });
    let running = await run();

    const isReplica = async (condition: string): Promise<boolean> =>
      (await query(url, `SELECT FROM pg_stat_replication WHERE ${condition}`)).length > 0;
    async function addStandby(primaryUrl: string): Promise<Server> {
      const copy = await newDisk();
      await backUp(server, copy.folder);
      const standby = await serve(copy, { primary_conninfo: primaryUrl });
      await waitFor(() => isReplica(`state = 'streaming'`));
      return standby;
    }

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
        const standby = await addStandby(url);
        await query(url, `ALTER SYSTEM SET synchronous_standby_names = '*'`);
        await query(url, 'SELECT pg_reload_conf()');
        await waitFor(() => isReplica(`sync_state = 'sync'`));
        return standby;
      },
      async addAsynchronousStandby() {
        const link = cleanUp.add(await startTcpProxy(url), (proxy) => proxy.close());
        return {
          ...(await addStandby(link.url)),
          async stopReceiving() {
            const [now] = await query<{ lsn: string }>(url, 'SELECT pg_current_wal_lsn() AS lsn');
            await waitFor(() => isReplica(`flush_lsn >= '${now!.lsn}'`));
            link.refuse();
          },
        };
      },
      dump: (onFixed) => dump(url, binaries, onFixed),
    };
    /** By its own exit, and not by its id, which may be another's by now. */
    const hasEnded = (): Promise<boolean> =>
      Promise.race([running.exited.then(() => true), setImmediate(false)]);
    return cleanUp.add(server, ({ crash }) => crash());
  }
  return serve(first);
}
