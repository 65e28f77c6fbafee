import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeWith, scratchFolder } from '@hooklane/testkit';
import { faultsOf, loaded, press, sees, useBrowser } from '../test/browser.ts';
import { createLink } from '../test/resources.ts';
import { useStack } from '../test/stack.ts';

const LONG = 'unbroken'.repeat(10);
const NO_FAULTS = { light: [], dark: [], tooWide: [] };

describeWith('chromium', 'every page of the portal', () => {
  // White text cannot be read on this colour, and it cannot be read on a white page.
  const stack = useStack({ env: { HOOKLANE_PORTAL_COLOUR: '#ffe14d', HOOKLANE_PORTAL_NAME: LONG } });
  const visit = useBrowser();
  const ids: Record<string, string> = {};

  beforeAll(async () => {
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
    Object.assign(ids, {
      ENDPOINT: endpoint.uuid,
      DELIVERY: (await endpoint.deliveries())[0].uuid,
      TOKEN: (await createLink(stack, LONG)).token,
      EMPTY: (await createLink(stack, 'nobody', { readOnly: true })).token,
    });
  });

  test.each([
    ['/portal/#token=TOKEN', 'Failing'],
    ['/portal/#token=EMPTY', 'No endpoints yet'],
    ['/portal/#token=hlp_revoked', 'no longer works'],
    ['/portal/endpoints/new#token=TOKEN', 'was not saved', 'Add the endpoint'],
    ['/portal/endpoints/ENDPOINT#token=TOKEN', 'whsec_', 'Reveal'],
    ['/portal/endpoints/ENDPOINT#token=TOKEN', 'The test failed', 'Send a test', 'Send'],
    ['/portal/endpoints/ENDPOINT#token=TOKEN', 'will be sent', 'Replay'],
    ['/portal/deliveries#token=TOKEN', 'Retrying'],
    ['/portal/deliveries/DELIVERY#token=TOKEN', 'Attempt 2'],
    ['/portal/event-types#token=TOKEN', LONG],
    ['/ui/portal-links', 'Lasts for', 'New link'],
  ])(
    '%s with "%s" has no serious violation, light or dark, and fits a phone',
    async (...[path, text, ...buttons]) => {
      const page = await visit(stack.url + path.replace(/[A-Z]{4,}/g, (name) => ids[name]!));
      await loaded(page);
      for (const button of buttons) await press(page, button);
      await sees(page, text);
      expect(await faultsOf(page)).toEqual(NO_FAULTS);
    },
  );

  test("shows the operator's logo, and stays readable in a dark colour", async () => {
    const scratch = scratchFolder();
    const logo = join(scratch.path, 'logo.svg');
    writeFileSync(logo, '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="30"/>');
    const { url } = await stack.addApi({ HOOKLANE_PORTAL_COLOUR: '012', HOOKLANE_PORTAL_LOGO: logo });
    scratch.remove();
    const page = await visit(`${url}/portal/deliveries/${ids.DELIVERY}#token=${ids.TOKEN}`);
    await sees(page, 'Attempt 2');
    expect(
      await page.evaluate(
        `[document.querySelector('header img').naturalWidth, getComputedStyle(document.querySelector('.primary')).backgroundColor]`,
      ),
    ).toEqual([90, 'rgb(0, 17, 34)']);
    expect(await faultsOf(page)).toEqual(NO_FAULTS);
  });
});
