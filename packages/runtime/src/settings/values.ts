import { readPostgresUrl } from '@hooklane/connect/postgres-url';
import { readRedisUrl } from '@hooklane/connect/redis-url';
import { parseUrl } from '@hooklane/core';

/** One kind of value. `parse` throws where the text is not one of its `forms`; a message adds detail. */
export interface ValueType<T> {
  forms: string;
  parse(text: string): T;
}

export function refuse(detail = ''): never {
  throw new Error(detail);
}

export const text: ValueType<string> = { forms: 'text', parse: (value) => value };

export const boolean: ValueType<boolean> = {
  forms: 'true or false',
  parse(value) {
    if (/^(true|yes|on|1)$/i.test(value)) return true;
    return /^(false|no|off|0)$/i.test(value) ? false : refuse();
  },
};

export function oneOf<const T extends string>(...choices: T[]): ValueType<T> {
  return {
    forms: `${choices.slice(0, -1).join(', ')} or ${choices.at(-1)}`,
    parse: (value) => choices.find((choice) => choice.toLowerCase() === value.toLowerCase()) ?? refuse(),
  };
}

export function integer(min: number, max: number): ValueType<number> {
  return {
    forms: `a whole number from ${min} to ${max}`,
    parse: (value) => (/^\d+$/.test(value) && +value >= min && +value <= max ? +value : refuse()),
  };
}

const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

function milliseconds(value: string): number {
  const [, amount, unit = 's'] = /^(\d+(?:\.\d+)?) ?(ms|s|m|h|d)?$/.exec(value.toLowerCase()) ?? refuse();
  return Math.round(Number(amount) * UNIT_MS[unit]!);
}

export function duration(min: string, max: string): ValueType<number> {
  return {
    forms: `a duration from ${min} to ${max}, written like 500ms, 10s, 5m, 2h or 7d (a bare number is seconds)`,
    parse(value) {
      const ms = milliseconds(value);
      return ms >= milliseconds(min) && ms <= milliseconds(max) ? ms : refuse();
    },
  };
}

export function listOf<T>(item: ValueType<T>): ValueType<T[]> {
  return {
    forms: `a list, separated by spaces or commas, each entry ${item.forms}`,
    parse(value) {
      const entries = value.split(/[\s,]+/).filter(Boolean);
      return entries.length > 0 ? entries.map((entry) => item.parse(entry)) : refuse();
    },
  };
}

/** A list that `check` validates as a whole. A /regex/ entry may hold spaces and commas. */
export function checkedList(forms: string, check: (entries: string[]) => unknown): ValueType<string[]> {
  return {
    forms: `a list, separated by spaces or commas, of ${forms}`,
    parse(value) {
      const entries = value.match(/\/(?:\\.|[^\\])*?\/[a-z]*(?=[\s,]|$)|[^\s,]+/g) ?? [];
      check(entries);
      return entries;
    },
  };
}

const statusRanges = listOf({
  forms: 'a status code such as 204 or a range such as 200-299',
  parse(value) {
    const [, from, to = from] = /^([1-5]\d\d)(?:-([1-5]\d\d))?$/.exec(value) ?? refuse();
    const length = Number(to) - Number(from) + 1;
    return length > 0 ? Array.from({ length }, (_, index) => Number(from) + index) : refuse();
  },
});

export const statusCodes: ValueType<number[]> = {
  forms: statusRanges.forms,
  parse: (value) => [...new Set(statusRanges.parse(value).flat())],
};

export function matching(forms: string, pattern: RegExp): ValueType<string> {
  return { forms, parse: (value) => (pattern.test(value) ? value : refuse()) };
}

export const listenAddress: ValueType<string> = {
  forms: 'an IP address or a host name, without a scheme or a port',
  parse(value) {
    const host = value.replace(/^\[(.*)\]$/, '$1');
    return /^([\w.-]+|[\da-f]*:[\da-f]*:[\w:.%]*)$/i.test(host) ? host : refuse();
  },
};

export const httpUrl: ValueType<string> = {
  forms: 'an http:// or https:// URL without a query',
  parse: (value) =>
    /^https?:\/\/[^\s?#]+$/i.test(value) && parseUrl(value)
      ? new URL(value).href.replace(/\/+$/, '')
      : refuse(),
};

export const proxyUrl: ValueType<string> = {
  forms: 'a URL such as http://user:password@proxy.example:3128',
  parse: (value) => httpUrl.parse(value.includes('://') ? value : `http://${value}`),
};

/** Text that is kept as it is, once `read` has found no fault in it. */
function readableBy(read: (text: string) => unknown, forms: string): ValueType<string> {
  return {
    forms,
    parse(value) {
      read(value);
      return value;
    },
  };
}

export const postgresUrl = readableBy(
  readPostgresUrl,
  'a URL such as postgres://user:password@host:5432/database, or keywords such as host=db dbname=hooks',
);

/** A comma also stands between the hosts of one URL, so it parts entries only before a scheme. */
export const postgresUrls: ValueType<string[]> = {
  forms: 'URLs such as postgres://user:password@host:5432/database, separated by spaces or commas',
  parse: (value) =>
    value
      .replace(/[\s,]+$/, '')
      .split(/[\s,]+(?=[\w+]+:\/\/)/)
      .map((url) => postgresUrl.parse(url)),
};

export const redisUrl = readableBy(
  readRedisUrl,
  'a URL such as redis://host:6379, redis+sentinel://host1:26379,host2:26379/master or redis+cluster://host1:6379,host2:6379 (rediss for TLS)',
);

export const encryptionKey: ValueType<Buffer> = {
  forms: '32 bytes in base64 (make one with: openssl rand -base64 32)',
  parse: (value) => (/^[\w+/-]{43}=?$/.test(value) ? Buffer.from(value, 'base64') : refuse()),
};
