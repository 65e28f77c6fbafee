import type { Request } from 'express';
import type { Services } from '../services.ts';

const HOST = /^(\[[0-9a-f:.]+\]|[\w.-]+)(:\d{1,5})?$/i;

/** The API's address as its caller knows it, without a trailing slash. */
export function baseOf(request: Request, { settings }: Services): string {
  if (settings.baseUrl) return settings.baseUrl.replace(/\/+$/, '');
  const {
    secure,
    host = request.headers.host ?? '',
    port,
  } = settings.trustProxy > 0 ? forwarded(request) : {};
  const parts = HOST.exec(host);
  const address = !parts
    ? `localhost:${request.socket.localPort}`
    : port && !parts[2]
      ? `${host}:${port}`
      : host;
  return `${secure ? 'https' : 'http'}://${address}`;
}

/** What the first proxy saw. Each family of proxies has its own headers for that. */
function forwarded(request: Request): { secure?: boolean; host?: string; port?: string } {
  const first = (name: string): string | undefined => request.get(name)?.split(',')[0]?.trim() || undefined;
  const standard = (name: string): string | undefined =>
    new RegExp(`(?:^|;)\\s*${name}="?([^";]+)`, 'i').exec(first('forwarded') ?? '')?.[1];
  const schemes = [first('x-forwarded-proto'), first('x-forwarded-scheme'), standard('proto')];
  const port = first('x-forwarded-port') ?? '';
  return {
    secure:
      schemes.some((scheme) => scheme?.toLowerCase() === 'https') ||
      first('x-forwarded-ssl')?.toLowerCase() === 'on',
    host: first('x-forwarded-host') ?? standard('host'),
    // A proxy behind the one that ends TLS reports 80 for an https address.
    port: /^(?!80$|443$)\d{1,5}$/.test(port) ? port : undefined,
  };
}
