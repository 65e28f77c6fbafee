import {
  createLogger,
  loadSettings,
  readEnvironment,
  settingWarnings,
  type Environment,
  type Logger,
  type Settings,
} from '@hooklane/runtime';

export interface Context {
  /** What `settings` was read from, for child processes to read again. */
  env: Environment;
  dev: boolean;
  settings: Settings;
  logger: Logger;
}

export function contextFrom(env: Environment, service: string, dev = false): Context {
  const settings = loadSettings(env, { profile: dev ? 'dev' : 'production' });
  return { env, dev, settings, logger: createLogger(settings, service) };
}

/** Reads the environment and `.env`, and warns about variables that have no effect. */
export function loadContext(service: string, dev = false): Context {
  const context = contextFrom(readEnvironment(), service, dev);
  for (const warning of settingWarnings(context.env)) context.logger.warn(warning);
  return context;
}
