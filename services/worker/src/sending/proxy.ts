import { unescape } from 'node:querystring';
import { domainToASCII } from 'node:url';
import { isInNetworks, normaliseHostname, parseAddress, parseNetwork, parseUrl } from '@hooklane/core';

export interface ProxySettings {
  http?: string;
  https?: string;
  noProxy: string[];
}

export interface ProxyServer {
  url: URL;
  /** Proxy-Authorization, if the proxy's URL has credentials. */
  headers: Record<string, string>;
  /** Those credentials, in each form in which an error page might echo them. */
  secrets: string[];
}

export function portOf(url: URL): number {
  return Number(url.port || (url.protocol === 'https:' ? 443 : 80));
}

/** Gives the proxy through which a URL is reached, if any. */
export function createProxyChooser(settings: ProxySettings): (url: URL) => ProxyServer | undefined {
  const http = parseProxy('HTTP_PROXY', settings.http);
  const https = parseProxy('HTTPS_PROXY', settings.https);
  const exemptions = settings.noProxy.map(parseExemption);
  return (url) => {
    const proxy = url.protocol === 'https:' ? https : http;
    if (!proxy) return undefined;
    const host = normaliseHostname(url.hostname);
    return exemptions.some((exempts) => exempts(host, portOf(url))) ? undefined : proxy;
  };
}

function parseProxy(setting: string, value: string | undefined): ProxyServer | undefined {
  if (!value) return undefined;
  const text = value.includes('://') ? value : `http://${value}`;
  if (!/^https?:/i.test(text) || !parseUrl(text)) {
    throw new Error(`${setting} must be an http or https URL, such as http://user:password@proxy:3128`);
  }
  const { origin, username, password } = new URL(text);
  const url = new URL(origin);
  if (!username && !password) return { url, headers: {}, secrets: [] };
  const encoded = Buffer.from(`${unescape(username)}:${unescape(password)}`).toString('base64');
  return {
    url,
    headers: { 'proxy-authorization': `Basic ${encoded}` },
    secrets: [encoded, unescape(password)].filter(Boolean),
  };
}

/** A NO_PROXY entry: `*`, a domain with everything under it, an address or a range, and perhaps a port. */
function parseExemption(entry: string): (host: string, port: number) => boolean {
  if (entry === '*') return () => true;
  const [, name = entry, onlyPort] = /^(\[.+\]|[^:]+):(\d+)$/.exec(entry) ?? [];
  const network = parseNetwork(name);
  const domain = normaliseHostname(domainToASCII(name.replace(/^\*?\./, '')));
  return (host, port) => {
    if (onlyPort && Number(onlyPort) !== port) return false;
    if (!network) return host === domain || host.endsWith(`.${domain}`);
    const address = parseAddress(host);
    return address !== undefined && isInNetworks(address, [network]);
  };
}
