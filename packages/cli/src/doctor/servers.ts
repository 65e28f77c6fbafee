/** The checks that need no API: they read the settings as a service would, and go to the servers themselves. */
import { ConfigurationError, createKeyring, UnknownKeyError } from '@hooklane/core';
import { evictionWarning, examineRedis, isQueueMigrated } from '@hooklane/queue';
import {
  type Environment,
  loadSettings,
  type Settings,
  SettingsError,
  settingWarnings,
} from '@hooklane/runtime';
import { examineStore, isOutage, openDatabase, type StoreReport } from '@hooklane/store';
import { KEY_REQUIRED, runningEmbedded } from '../embedded/database.ts';
import { type Finding, finding } from './finding.ts';

/** Receivers commonly refuse a signature that is five minutes off. Much less already bends retries and rate limits. */
const CLOCK_WARNING_SECONDS = 5;
const CLOCK_FAILURE_SECONDS = 300;

/** The findings of `work`, or else the mistake that it throws. */
async function checked(check: string, work: () => Promise<Finding[]>): Promise<Finding[]> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof ConfigurationError) && !isOutage(error)) throw error;
    return [finding(check, 'fail', (error as Error).message)];
  }
}

function judgeServer({ version, role, unsafe, aheadMs }: StoreReport): Finding[] {
  const seconds = Math.round(Math.abs(aheadMs) / 1000);
  return [
    unsafe.length > 0
      ? finding(
          'database',
          'warn',
          `A crash of Postgres ${version} can lose accepted events: turn ${unsafe.join(' and ')} on`,
        )
      : finding('database', 'ok', `Postgres ${version}, as ${role}`),
    seconds < CLOCK_WARNING_SECONDS
      ? finding('clock', 'ok', "It agrees with Postgres's")
      : finding(
          'clock',
          seconds < CLOCK_FAILURE_SECONDS ? 'warn' : 'fail',
          `This machine is ${seconds} s ${aheadMs > 0 ? 'behind' : 'ahead of'} Postgres: keep both in time with NTP`,
        ),
  ];
}

async function judgeIndexes(store: StoreReport): Promise<Finding> {
  const unbuilt = await store.unbuiltIndexes();
  if (unbuilt.length === 0) return finding('schema', 'ok', `Up to date, in ${store.schema}`);
  const remedy = 'unless a worker is building them, run "hooklane migrate --indexes"';
  return finding('schema', 'warn', `It lacks the indexes ${unbuilt.join(', ')}: ${remedy}`);
}

async function judgeSchema(store: StoreReport, { autoMigrate }: Settings): Promise<Finding[]> {
  const pending = await store.pending();
  if (pending.length === 0) return [await judgeIndexes(store)];
  const lack = store.migrated ? `It lacks ${pending.join(', ')}` : 'There are no tables yet';
  const other =
    !store.migrated && store.elsewhere.length > 0
      ? `, or set HOOKLANE_DATABASE_SCHEMA to ${store.elsewhere.join(' or ')}, which has some`
      : '';
  return [finding('schema', autoMigrate ? 'warn' : 'fail', `${lack}: run "hooklane migrate"${other}`)];
}

async function judgeKeys(store: StoreReport, { encryptionKeys }: Settings): Promise<Finding[]> {
  if (encryptionKeys.length === 0) return [];
  const { ids } = createKeyring(encryptionKeys);
  const missing = (store.migrated ? await store.keysInUse() : []).find((id) => !ids.includes(id));
  if (missing) throw new UnknownKeyError(missing);
  return [finding('keys', 'ok', 'They open all that is stored')];
}

async function judgePostgresQueue(settings: Settings): Promise<Finding[]> {
  return (await isQueueMigrated(settings))
    ? [finding('jobs', 'ok', 'The queue runs on Postgres')]
    : [finding('jobs', 'warn', `The queue's tables are missing or old: run "hooklane migrate"`)];
}

async function examinePostgres(url: string, settings: Settings): Promise<Finding[]> {
  const db = openDatabase({ url, schema: settings.databaseSchema, poolSize: 1 });
  try {
    const store = await examineStore(db);
    return [
      ...judgeServer(store),
      ...(await checked('schema', () => judgeSchema(store, settings))),
      ...(await checked('keys', () => judgeKeys(store, settings))),
      ...(settings.redisUrl ? [] : await checked('jobs', () => judgePostgresQueue(settings))),
    ];
  } finally {
    await db.close();
  }
}

async function judgeRedis(url: string): Promise<Finding[]> {
  const report = await examineRedis(url);
  if (report.fault) return [finding('redis', 'fail', `Check REDIS_URL and its server: ${report.fault}`)];
  const { valkey_version: valkey, redis_version: redis, aof_enabled: persistent } = report.info;
  const warnings = [
    evictionWarning(report),
    persistent === '0' && 'A restart loses the queued events that are not stored yet: set appendonly yes',
  ].flatMap((warning) => (warning ? finding('redis', 'warn', warning) : []));
  const name = valkey ? `Valkey ${valkey}` : `Redis ${redis ?? ''}`.trim();
  return warnings.length > 0 ? warnings : [finding('redis', 'ok', `${name} takes the queue's scripts`)];
}

/** The settings, less the bad ones, so that one mistake does not hide the next. */
function readSettings(env: Environment): { settings?: Settings; faults: string[] } {
  try {
    return { settings: loadSettings(env), faults: [] };
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    const { faults } = error;
    const good = Object.entries(env).filter(
      ([name]) => !faults.some((fault) => fault.startsWith(`${name} `)),
    );
    return {
      faults,
      settings:
        good.length < Object.keys(env).length ? readSettings(Object.fromEntries(good)).settings : undefined,
    };
  }
}

export async function examineServers(env: Environment): Promise<Finding[]> {
  const { settings: given, faults } = readSettings(env);
  if (given?.databaseUrl && !env.HOOKLANE_ENCRYPTION_KEY?.trim()) faults.push(KEY_REQUIRED);
  const findings = [
    ...faults.map((fault) => finding('settings', 'fail', fault)),
    ...settingWarnings(env).map((warning) => finding('settings', 'warn', warning)),
  ];
  if (!given) return findings;

  const embedded = env.DATABASE_URL?.trim() ? undefined : await runningEmbedded(given);
  const settings = embedded ? readSettings({ ...env, ...embedded }).settings! : given;
  const { databaseUrl, redisUrl } = settings;
  if (findings.length === 0 && (databaseUrl || redisUrl)) findings.push(finding('settings', 'ok', 'Valid'));
  const [postgres, redis] = await Promise.all([
    databaseUrl ? checked('database', () => examinePostgres(databaseUrl, settings)) : [],
    redisUrl ? checked('redis', () => judgeRedis(redisUrl)) : [],
  ]);
  return [...findings, ...postgres, ...redis];
}
