import { unescape } from 'node:querystring';

export interface Server {
  host?: string;
  port?: number;
}

/** The servers of `host1:5432,[::1],%2Frun%2Fpostgresql`. */
export function readHosts(list: string): Server[] {
  return list.split(',').map((entry) => {
    const [, bracketed, plain, port] = /^(?:\[(.+)\]|([^:]*))(?::(.*))?$/.exec(entry) ?? [];
    return { host: unescape(bracketed ?? plain ?? '') || undefined, port: readPort(port) };
  });
}

export function readPort(text: string | undefined): number | undefined {
  if (!text) return undefined;
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  // What stands here may be the first half of a password, so it is not quoted.
  throw new Error('check its port, and percent-encode any # / or ? in its password');
}
