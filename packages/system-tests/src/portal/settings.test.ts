import { loadSettings } from '@hooklane/runtime';

test('reads origins as a browser writes them', () => {
  const env = {
    HOOKLANE_PORTAL_ORIGINS:
      'https://App.Example.com:443/, https://*.example.com http://localhost:3000 https://bücher.example',
  };
  expect(loadSettings(env).portalOrigins).toEqual([
    'https://app.example.com',
    'https://*.example.com',
    'http://localhost:3000',
    'https://xn--bcher-kva.example',
  ]);
});

test.each([
  ['HOOKLANE_PORTAL_COLOUR', '#0B7A5B', '#0b7a5b'],
  ['HOOKLANE_PORTAL_COLOR', '0a7', '#00aa77'],
])('reads %s=%s as %s', (name, value, colour) =>
  expect(loadSettings({ [name]: value }).portalColour).toBe(colour),
);

test.each([
  ['HOOKLANE_PORTAL_ORIGINS', '*'],
  ['HOOKLANE_PORTAL_ORIGINS', 'app.example.com'],
  ['HOOKLANE_PORTAL_ORIGINS', 'https://app.example.com/settings'],
  ['HOOKLANE_PORTAL_ORIGINS', 'https://example.com;script-src'],
  ['HOOKLANE_PORTAL_COLOUR', 'teal'],
  ['HOOKLANE_PORTAL_LOGO', 'logo.pdf'],
  ['HOOKLANE_PORTAL_LOGO', 'no-such-logo.svg'],
  ['HOOKLANE_PORTAL_LOGO', 'ftp://example.com/logo.png'],
  ['HOOKLANE_PORTAL_NAME', 'two\nlines'],
])('refuses %s=%j by name', (name, value) =>
  expect(() => loadSettings({ [name]: value })).toThrow(`${name} has a bad value`),
);
