import { checkAddresses, checkUrl, parseHostWhitelist } from '@hooklane/core';
import { plain } from './plain.ts';

const refusal = (url: string, schemes: string[], hosts: string[] = []) =>
  checkUrl({ schemes, methods: [], hosts: parseHostWhitelist(hosts) }, new URL(url))!;

test.each([
  [refusal('http://a.example', ['https']), 'must start with https://'],
  [refusal('ftp://a.example', ['http', 'https']), 'must start with http:// or https://'],
  [refusal('https://a.example', ['https'], ['b.example']), 'is not among the hosts that we may call'],
  [checkAddresses('a.example', ['127.0.0.1'], [])!, 'a.example resolves to a loopback address'],
  ['The receiver answered with status 500', 'Your server answered with status 500'],
  ['The webhook is disabled: enable it first', 'The endpoint is disabled: enable it first'],
])('tells a customer "%s" without what only an operator can use', (message, said) =>
  expect(plain(message)).toBe(said),
);
