/** Use this, not `URL.canParse`: once Node 20 has optimised that call, it refuses a host such as `bücher.example`. */
export function parseUrl(text: string, base?: string): URL | undefined {
  try {
    return new URL(text, base);
  } catch {
    return undefined;
  }
}
