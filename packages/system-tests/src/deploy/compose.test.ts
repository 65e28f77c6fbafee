import { execFile, execFileSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { LIMITS } from '@hooklane/core';
import { loadSettings, packageRoot, settingWarnings } from '@hooklane/runtime';
import * as kit from '@hooklane/testkit';
import { parse } from 'yaml';

const cleanUp = kit.cleanUpList();
afterAll(cleanUp.run);

kit.describeWith(['docker-compose', 'openssl', 'redis-server'], 'docker-compose.yml', () => {
  let cwd, secrets, services, volumes;
  const run = (program, ...args) =>
    execFileSync(program, args, { cwd, env: kit.cleanEnvironment(), encoding: 'utf8', stdio: 'pipe' });

  beforeAll(() => {
    cwd = cleanUp.add(kit.scratchFolder(), ({ remove }) => remove()).path;
    cpSync(join(packageRoot(), 'docker-compose.yml'), join(cwd, 'docker-compose.yml'));
    const manual = readFileSync(join(packageRoot(), 'docs/deploying.md'), 'utf8');
    run('sh', '-c', /^cat >> \.env <<EOF$[^]*?^EOF$/m.exec(manual)[0]);
    secrets = readFileSync(join(cwd, '.env'), 'utf8').trim().split('\n');
    ({ services, volumes } = parse(run('docker-compose', 'config')));
  });

  test('it has no default for any secret', () => {
    expect(secrets).toHaveLength(4);
    for (const secret of secrets) {
      writeFileSync(join(cwd, '.env'), secrets.filter((other) => other !== secret).join('\n'));
      expect(() => run('docker-compose', 'config')).toThrow(`Set ${secret.split('=')[0]} in .env`);
    }
  });

  test('it publishes only the API, and keeps both stores on volumes', () => {
    expect(Object.keys(services).filter((name) => services[name].ports)).toEqual(['api']);
    expect(Object.keys(volumes)).toEqual(['postgres', 'redis']);
    for (const name of Object.keys(volumes)) expect(JSON.stringify(services[name].volumes)).toContain(name);
  });

  test.each(['api', 'worker'])('the %s is reachable from other containers and has time to stop', (name) => {
    const { environment, stop_grace_period: grace } = services[name];
    expect(loadSettings(environment)).toMatchObject({ host: '0.0.0.0', workerHost: '0.0.0.0' });
    expect(settingWarnings(environment)).toEqual([]);
    const [, minutes = 0, seconds = 0] = /^(?:(\d+)m)?(?:(\d+)s)?$/.exec(grace);
    expect(minutes * 60 + Number(seconds)).toBeGreaterThan(LIMITS.timeoutSeconds);
  });

  test('its commands, settings and health checks deliver an event on local servers', async () => {
    const { POSTGRES_USER: user, POSTGRES_PASSWORD: password } = services.postgres.environment;
    const postgres = cleanUp.add(await kit.startPostgres(), ({ stop }) => stop());
    await kit.query(postgres.url, `CREATE DATABASE ${user}`);
    await kit.query(postgres.url, `ALTER ROLE ${user} PASSWORD '${password}'`);
    const redis = await kit.startRedis({
      args: services.redis.command.slice(1),
      password: services.redis.environment.REDISCLI_AUTH,
    });
    cleanUp.add(redis, ({ stop }) => stop());
    const receiver = cleanUp.add(await kit.startReceiver(), ({ close }) => close());

    // Only the addresses differ from the file's.
    const ports = { PORT: String(await kit.freePort()), HOOKLANE_WORKER_PORT: String(await kit.freePort()) };
    const envOf = ({ environment }) => ({
      ...environment,
      ...ports,
      ...kit.ALLOW_LOOPBACK,
      HOST: '127.0.0.1',
      DATABASE_URL: environment.DATABASE_URL.replace('@postgres:5432', `@127.0.0.1:${postgres.port}`),
      REDIS_URL: environment.REDIS_URL.replace('@redis:6379', `@127.0.0.1:${redis.port}`),
    });
    const up = (service) =>
      cleanUp.add(kit.spawnHooklane(service.command, envOf(service)), ({ stop }) => stop());
    const isHealthy = (service) => {
      const [, program, ...args] = service.healthcheck.test;
      const env = { ...kit.cleanEnvironment(), ...envOf(service) };
      return promisify(execFile)(program, args, { env }).then(Boolean, () => false);
    };
    const health = () => Promise.all([services.api, services.worker].map(isHealthy));

    expect(await up(services.migrate).exited).toBe(0);
    expect(await health()).toEqual([false, false]);
    const [url] = await Promise.all([up(services.api).ready(), up(services.worker).ready()]);
    await kit.waitFor(async () => (await health()).every(Boolean));

    const key = services.api.environment.HOOKLANE_ADMIN_KEY;
    expect((await kit.deliverEvent({ url, key }, receiver)).headers).toHaveProperty('webhook-signature');
    expect((await fetch(`${url}/webhooks`)).status).toBe(401);
    expect(await redis.command('INFO')).toMatch(/maxmemory_policy:noeviction[^]*aof_enabled:1/);
  }, 120_000);
});
