import { describeWith, query, type Receiver, startReceiver } from '@hooklane/testkit';
import { sees, useBrowser } from '../test/browser.ts';
import { createLink } from '../test/resources.ts';
import { useStack } from '../test/stack.ts';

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

describeWith('chromium', 'the portal in a frame', () => {
  const stack = useStack({ workers: 0 });
  const visit = useBrowser();
  let [listed, other] = [] as Receiver[] as [Receiver, Receiver];
  let api: string;

  beforeAll(async () => {
    [listed, other] = [await startProduct(), await startProduct()];
    // Under another host name it is another site, whose frames a browser trusts least.
    const { url } = await stack.addApi({ HOOKLANE_PORTAL_ORIGINS: `https://*.example.com ${listed.url}/` });
    api = url.replace('127.0.0.1', 'localhost');
  });
  afterAll(() => Promise.all([listed.close(), other.close()]));

  test('works in a listed origin, tells it when the link expires, and takes a new one', async () => {
    await stack.addWebhook({ target: 'acme', description: 'Orders' });
    const { id, token } = await createLink(stack, 'acme');
    const page = await visit(`${listed.url}/#${api}/portal/#token=${token}&theme=dark`, {
      expected: /^Asked for http:\/\/localhost/,
    });
    const frame = page.frameLocator('iframe').locator('html');
    await sees(frame, 'Orders');
    expect(await frame.getAttribute('style')).toContain('color-scheme: dark');

    await query(stack.databaseUrl, 'UPDATE portal_links SET expires_at = now() WHERE id = $1', [id]);
    await page.clock.setFixedTime(Date.now() + 2 * 3_600_000);
    await frame.getByRole('link', { name: 'Deliveries' }).click();
    await sees(frame, 'This link has expired');
    await sees(page, 'hooklane.portal.ended');

    const next = await createLink(stack, 'globex');
    await page.evaluate(`document.querySelector('iframe').src = '${api}/portal/#token=${next.token}'`);
    await sees(frame, 'No endpoints yet');
  });

  test.each([
    ['an origin that is not listed', () => `${other.url}/#${api}/portal/`],
    ['any origin, where none is listed', () => `${listed.url}/#${stack.url}/portal/`],
    ['a listed origin, for the dashboard', () => `${listed.url}/#${api}/ui/`],
  ])('is refused to %s', async (_, address) => {
    const page = await visit(address(), { expected: /^Asked for|frame-ancestors/ });
    const refused = page.waitForEvent('console', (message) => message.text().includes('frame-ancestors'));
    await page.reload();
    await refused;
    expect(await page.frameLocator('iframe').locator('script[type=module]').count()).toBe(0);
  });
});
