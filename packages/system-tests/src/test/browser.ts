import { builtCommand, locate, waitFor } from '@hooklane/testkit';
import axe from 'axe-core';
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

interface VisitOptions extends BrowserContextOptions {
  key?: string;
  /** Errors and requests to other origins that the test is about. */
  expected?: RegExp;
}

export type Visit = (url: string, options?: VisitOptions) => Promise<Page>;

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

  return async (url, { key, expected, ...options } = {}) => {
    const note = (fault: string) => expected?.test(fault) || faults.push(fault);
    const page = await (await browser.newContext({ reducedMotion: 'reduce', ...options })).newPage();
    page.on('pageerror', (error) => note(String(error.stack)));
    page.on('console', (message) => {
      const refusal = REFUSAL.test(message.text()) && !/\/(ui|portal)\//.test(message.location().url);
      if (message.type() === 'error' && !refusal) note(`${message.text()} at ${message.location().url}`);
    });
    page.on('request', (request) => {
      const address = new URL(request.url());
      if (address.protocol !== 'data:' && address.origin !== new URL(url).origin)
        note(`Asked for ${address}`);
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

export function follow(within: Page | Locator, name: string | RegExp): Promise<void> {
  return within.getByRole('link', { name }).first().click();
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

async function violations(page: Page, options: axe.RunOptions = {}): Promise<string[]> {
  const { violations } = await page.evaluate<axe.AxeResults>(
    `axe.run(${JSON.stringify({ resultTypes: ['violations'], ...options })})`,
  );
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
}

/** Only colours differ in the dark. Besides the page, a card or a dialog can be too narrow for what it holds. */
export async function faultsOf(page: Page) {
  if (await page.evaluate('!window.axe')) await page.evaluate(axe.source);
  const wide = page.viewportSize()!;
  const light = await violations(page);
  const textColour = () => page.evaluate('getComputedStyle(document.body).color');
  const inLight = await textColour();
  await page.emulateMedia({ colorScheme: 'dark' });
  await waitFor(async () => (await textColour()) !== inLight);
  const dark = await violations(page, { runOnly: ['color-contrast', 'link-in-text-block'] });
  await page.setViewportSize({ width: 360, height: 740 });
  const tooWide = await page.evaluate(`[...document.querySelectorAll('html, .card, dialog')]
    .filter((box) => box.scrollWidth > box.clientWidth).map((box) => box.tagName + box.textContent.slice(0, 40))`);
  await page.setViewportSize(wide);
  await page.emulateMedia({ colorScheme: 'light' });
  await waitFor(async () => (await textColour()) === inLight);
  return { light, dark, tooWide };
}
