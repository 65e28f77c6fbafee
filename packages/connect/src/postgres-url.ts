import { unescape } from 'node:querystring';
import { readHosts, readPort, type Server } from './hosts.ts';

export interface PostgresUrl {
  /** One at least. A missing host or port is the driver's default. */
  servers: Server[];
  /** Everything else, under psql's names: `user`, `password`, `dbname`, `sslmode` and so on. */
  parameters: Record<string, string | undefined>;
}

const URL_PARTS =
  /^postgres(?:ql)?:\/\/(?:([^:/?#]*)(?::([^/?#]*))?@)?([^/?#]*)(?:\/([^?#]*))?(?:\?([^#]*))?$/;
const KEYWORD = /\s*(\w+)\s*=\s*(?:'((?:\\.|[^\\'])*)'|((?:\\.|[^\\\s'])*))(?:\s+|$)/gy;

function readKeywords(text: string): Record<string, string> {
  const pairs = [...text.matchAll(KEYWORD)];
  if (!text || pairs.map(([whole]) => whole).join('') !== text) throw new Error('it is in neither form');
  return Object.fromEntries(
    pairs.map(([, name, quoted, bare]) => [name, (quoted ?? bare ?? '').replace(/\\(.)/g, '$1')]),
  ) as Record<string, string>;
}

function readUrl(text: string): PostgresUrl {
  const parts = URL_PARTS.exec(text);
  if (!parts) throw new Error('percent-encode any # / or ? in its password');
  const [, user = '', password = '', hosts = '', dbname = '', query] = parts;
  const named = Object.entries({ user, password, dbname }).map(([name, value]) => [name, unescape(value)]);
  const given = [...named, ...new URLSearchParams(query)].filter(([, value]) => value);
  return { servers: readHosts(hosts), parameters: Object.fromEntries(given) as Record<string, string> };
}

/** Reads either of psql's forms: a URL, or `host=db dbname=hooks`. No error quotes the text. */
export function readPostgresUrl(text: string): PostgresUrl {
  const given = /^postgres(ql)?:\/\//.test(text)
    ? readUrl(text)
    : { servers: [{}] as Server[], parameters: readKeywords(text) };
  const { host, port, ...parameters } = given.parameters;
  const hosts = (host ?? (given.servers[0]?.host ? undefined : parameters.hostaddr))?.split(',');
  const ports = port?.split(',').map(readPort) ?? given.servers.map((server) => server.port);
  const servers = (hosts ?? given.servers.map((server) => server.host)).map((name, index) => ({
    host: name || undefined,
    port: ports[ports.length === 1 ? 0 : index],
  }));
  return { servers, parameters };
}
