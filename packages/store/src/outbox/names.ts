import { readPostgresUrl } from '@hooklane/connect/postgres-url';

/** The URLs by names that may be shown: no password and no option. Two in one database get a number. */
export function nameOutboxes(urls: string[]): Map<string, string> {
  const named = new Map<string, string>();
  for (const url of new Set(urls)) {
    const { servers, parameters } = readPostgresUrl(url);
    const hosts = servers.map(({ host = 'localhost', port }) => (port ? `${host}:${port}` : host));
    const place = `${hosts.join()}/${parameters.dbname ?? ''}`;
    let name = place;
    for (let number = 2; named.has(name); number++) name = `${place} (${number})`;
    named.set(name, url);
  }
  return named;
}
