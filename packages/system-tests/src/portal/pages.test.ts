import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeWith, query, type Receiver, scratchFolder, startReceiver, waitFor } from '@hooklane/testkit';
import { faultsOf, follow, press, sees, useBrowser } from '../test/browser.ts';
import { createLink } from '../test/resources.ts';
import { useStack } from '../test/stack.ts';

const LONG = 'unbroken'.repeat(10);

/** The operator's product: a page that frames the address in its fragment, and counts the links that end. */
const PRODUCT = `<!doctype html><link rel="icon" href="data:,"><iframe width="900" height="600"></iframe><output></output>
  <script>
    document.querySelector('iframe').src = location.hash.slice(1);
    onmessage = ({ data }) => document.querySelector('output').append(data.type);
  </script>`;

const startProduct = () =>
  startReceiver((_request, response) =>
    response.writeHead(200, { 'content-type': 'text/html' }).end(PRODUCT),
  );

describeWith('chromium', "the portal's pages", () => {
  // White text cannot be read on this colour, and it cannot be read on a white page.
  const stack = useStack({ env: { HOOKLANE_PORTAL_COLOUR: '#ffe14d', HOOKLANE_PORTAL_NAME: LONG } });
  const visit = useBrowser();

  test('have no serious violation in any colour, light or dark, and fit a phone', async () => {
    await stack.api.put(`/event-types/${LONG}`).send({ description: LONG, example: { LONG } }).expect(201);
    const definition = {
      target: LONG,
      description: LONG,
      events: [LONG],
      delivery: { retrySchedule: [0, 3600] },
    };
    const endpoint = await stack.addWebhook(definition, (_request, response) =>
      response.writeHead(500).end(LONG),
    );
    await endpoint.publish({ LONG }, { name: LONG, id: LONG });
    await endpoint.received(2);

    const page = await visit((await createLink(stack, LONG)).url);
    async function check(text: string) {
      await sees(page, text);
      expect({ text, ...(await faultsOf(page)) }).toEqual({ text, light: [], dark: [], tooWide: [] });
    }
    await check('Failing');
    expect(await page.evaluate(`getComputedStyle(document.querySelector('.primary')).backgroundColor`)).toBe(
      'rgb(255, 225, 77)',
    );
    await follow(page, 'Add an endpoint');
    await press(page, 'Add the endpoint');
    await check('was not saved');
    await follow(page, 'Event types');
    await page.locator('summary').click();
    await check('Example');
    await follow(page, 'Deliveries');
    await check('Retrying');
    await follow(page, LONG);
    await check('Attempt 2');
    await follow(page, LONG);
    await press(page, 'Reveal');
    await check('whsec_');
    await press(page, 'Send a test');
    await press(page, 'Send');
    await check('The test failed');
    await page.evaluate(`location.hash = 'token=hlp_revoked'`);
    await check('no longer works');
    await page.goto(`${stack.url}/ui/portal-links`);
    await check('May make changes');
  }, 180_000);

  describe('in a frame', () => {
    let listed: Receiver, other: Receiver;
    let api: string;

    beforeAll(async () => {
      [listed, other] = [await startProduct(), await startProduct()];
      const scratch = scratchFolder();
      const logo = join(scratch.path, 'logo.svg');
      writeFileSync(logo, '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="30"/>');
      const { url } = await stack.addApi({
        HOOKLANE_PORTAL_ORIGINS: `https://*.example.com ${listed.url}/`,
        HOOKLANE_PORTAL_LOGO: logo,
      });
      scratch.remove();
      // Under another host name it is another site, whose frames a browser trusts least.
      api = url.replace('127.0.0.1', 'localhost');
    });
    afterAll(() => Promise.all([listed.close(), other.close()]));

    test('work in a listed origin, tell it when the link expires, and take a new one', async () => {
      await stack.addWebhook({ target: 'acme', description: 'Orders' });
      const { id, token } = await createLink(stack, 'acme');
      const page = await visit(`${listed.url}/#${api}/portal/#token=${token}&theme=dark`, {
        expected: /^Asked for http:\/\/localhost/,
      });
      const frame = page.frameLocator('iframe').locator('html');
      await sees(frame, 'Orders');
      expect(await frame.getAttribute('style')).toContain('color-scheme: dark');
      await waitFor(() => frame.locator('header img').evaluate((logo: any) => logo.naturalWidth === 90));

      await query(stack.databaseUrl, 'UPDATE portal_links SET expires_at = now() WHERE id = $1', [id]);
      await page.clock.setFixedTime(Date.now() + 2 * 3_600_000);
      await frame.getByRole('link', { name: 'Deliveries' }).click();
      await sees(frame, 'This link has expired');
      await sees(page, 'hooklane.portal.ended');

      // The first loads the page anew, and the second changes only its fragment.
      for (const [target, text] of Object.entries({ globex: 'No endpoints yet', acme: 'Orders' })) {
        const next = await createLink(stack, target);
        await page.evaluate(`document.querySelector('iframe').src = '${api}/portal/#token=${next.token}'`);
        await sees(frame, text);
      }
    });

    test('are refused to another origin and where none is listed, and so is the dashboard', async () => {
      const page = await visit(other.url, { expected: /^Asked for|frame-ancestors/ });
      for (const address of [
        `${other.url}/1#${api}/portal/`,
        `${listed.url}/2#${stack.url}/portal/`,
        `${listed.url}/3#${api}/ui/`,
      ]) {
        const refused = page.waitForEvent('console', (message) => message.text().includes('frame-ancestors'));
        await page.goto(address);
        await refused;
        expect(await page.frameLocator('iframe').locator('script[type=module]').count()).toBe(0);
      }
    });
  });
});
