import { builtCommand, locate } from '@hooklane/testkit';
import { type Browser, type BrowserContextOptions, chromium, type Locator, type Page } from 'playwright-core';

const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

/** The browser logs every refusal by the API, which the page expects and explains. */
const REFUSAL = /^Failed to load resource: the server responded with a status of 4\d\d/;

export type Visit = (url: string, options?: BrowserContextOptions & { key?: string }) => Promise<Page>;

/**
 * One Chromium for the enclosing suite, with the dashboard built. Each visit is a new profile, signed in if it has a key.
 * A test fails if its pages log an error, break the content security policy or ask another origin for anything.
 */
export function useBrowser(): Visit {
  let browser: Browser;
  const faults: string[] = [];
  beforeAll(async () => {
    builtCommand();
    browser = await chromium.launch({ executablePath: locate('chromium'), args: FLAGS });
  }, 180_000);
  afterAll(() => browser?.close());
  afterEach(async () => {
    const seen = faults.splice(0);
    await Promise.all(browser.contexts().map((context) => context.close()));
    faults.length = 0;
    expect(seen).toEqual([]);
  });

  return async (url, { key, ...options } = {}) => {
    const page = await (await browser.newContext({ reducedMotion: 'reduce', ...options })).newPage();
    page.on('pageerror', (error) => faults.push(String(error.stack)));
    page.on('console', (message) => {
      const expected = REFUSAL.test(message.text()) && !message.location().url.includes('/ui/');
      if (message.type() === 'error' && !expected)
        faults.push(`${message.text()} at ${message.location().url}`);
    });
    page.on('request', (request) => {
      const address = new URL(request.url());
      if (address.protocol !== 'data:' && address.origin !== new URL(url).origin)
        faults.push(`Asked for ${address}`);
    });
    await page.goto(url);
    if (key) {
      await page.getByLabel('API key').fill(key);
      await press(page, 'Sign in');
      await page.locator('#main').waitFor();
    }
    return page;
  };
}

export function press(within: Page | Locator, name: string): Promise<void> {
  return within.getByRole('button', { name, exact: true }).click();
}

export function field(within: Page | Locator, label: string): Locator {
  return within.getByLabel(label, { exact: true });
}

/** Waits until the text is to be seen. */
export function sees(within: Page | Locator, text: string | RegExp): Promise<void> {
  return within.getByText(text).filter({ visible: true }).first().waitFor();
}

/** Waits until the page has its title and nothing on it is loading. */
export async function loaded(page: Page): Promise<void> {
  await page.locator('h1').waitFor();
  await page.getByRole('progressbar').first().waitFor({ state: 'detached' });
}
