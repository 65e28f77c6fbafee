import winston from 'winston';
import { gatheredOutput } from './gathered-output.ts';
import { describeError, escapeControls } from './log-text.ts';
import type { Settings } from './settings/load.ts';

export type Logger = winston.Logger;

const COLOURS: Record<string, number> = { error: 31, warn: 33, info: 32, debug: 90 };

// An error's other members stay out of the log: drivers put queries and credentials there.
function replacer(_key: string, value: unknown): unknown {
  if (value instanceof Error) return { message: describeError(value), stack: value.stack };
  return typeof value === 'bigint' ? String(value) : value;
}

function toJson(value: unknown): string {
  try {
    return JSON.stringify(value, replacer);
  } catch {
    return '[Circular]';
  }
}

function pretty(coloured: boolean): winston.Logform.Format {
  const paint = (colour: number | undefined, text: string) =>
    coloured ? `\x1b[${colour}m${text}\x1b[0m` : text;
  const show = (value: unknown) =>
    typeof value === 'string' && /^[^\s"]+$/.test(value) ? value : toJson(value);

  return winston.format.printf(({ level, message, service, timestamp: _timestamp, ...fields }) => {
    const details = Object.entries(fields)
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => ` ${name}=${show(value)}`);
    const time = paint(90, new Date().toTimeString().slice(0, 8));
    const text = escapeControls(`${String(service).padEnd(8)} ${String(message)}`);
    return `${time} ${paint(COLOURS[level], level.padEnd(5))} ${text}${paint(90, escapeControls(details.join('')))}`;
  });
}

export function createLogger(
  settings: Pick<Settings, 'logLevel' | 'logFormat'>,
  service: string,
  stream: NodeJS.WritableStream & { isTTY?: boolean } = gatheredOutput(),
): Logger {
  const { combine, json, timestamp } = winston.format;
  // winston formats an entry before it looks at the level, so drop the quiet ones first.
  const { levels } = winston.config.npm;
  const audible = winston.format((entry) => levels[entry.level]! <= levels[settings.logLevel]! && entry);
  return winston.createLogger({
    level: settings.logLevel,
    defaultMeta: { service },
    format:
      settings.logFormat === 'json'
        ? combine(audible(), timestamp(), json({ replacer, deterministic: false }))
        : combine(audible(), pretty(Boolean(stream.isTTY) && !process.env.NO_COLOR)),
    transports: new winston.transports.Stream({ stream, eol: '\n' }),
  });
}
