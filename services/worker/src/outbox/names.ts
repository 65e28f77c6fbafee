/** The URLs by names that may be shown: no user, password or option. Two in one database get a number. */
export function nameOutboxes(urls: string[]): Map<string, string> {
  const named = new Map<string, string>();
  for (const url of urls) {
    const place = url.replace(/\?.*/, '').replace(/^\w+:\/\/(.*@)?/, '') || 'default';
    let name = place;
    for (let number = 2; named.has(name); number++) name = `${place} (${number})`;
    named.set(name, url);
  }
  return named;
}
