import { parseUrl } from './parse-url.ts';
import { parseUrlTemplate } from './templates/index.ts';

test('gives nothing for a text that is not a URL', () => {
  expect(parseUrl('example.org')).toBeUndefined();
});

test('an international host name is still read after the code has been optimised', () => {
  const hosts = Array.from(
    { length: 30_000 },
    () => (parseUrlTemplate('https://bücher.example/') as URL).host,
  );
  expect(new Set(hosts)).toEqual(new Set(['xn--bcher-kva.example']));
});
