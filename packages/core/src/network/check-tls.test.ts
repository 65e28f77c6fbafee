import { createPrivateKey } from 'node:crypto';
import { createCertificateAuthority } from '@hooklane/testkit';
import { checkTls } from './check-tls.ts';

const authority = await createCertificateAuthority();
const ca = authority.cert;
const { cert, key } = await authority.issue();
const stranger = await authority.issue();
const locked = createPrivateKey(key)
  .export({ type: 'pkcs8', format: 'pem', cipher: 'aes-128-cbc', passphrase: 'open' })
  .toString();

test.each([
  ['an authority alone', { ca }],
  ['a chain with its key', { cert: cert + ca, key }],
  [
    'a bundle with comments and Windows line ends',
    { ca: `# Ours\n${ca}# Theirs\n${cert}`.replaceAll('\n', '\r\n') },
  ],
  ['an encrypted key with its passphrase', { cert, key: locked, passphrase: 'open' }],
])('%s is accepted', (_name, tls) => {
  expect(checkTls(tls)).toEqual([]);
});

test.each([
  ['a file name', { ca: '/etc/ssl/ca.pem' }, 'ca', 'PEM certificates'],
  ['a bundle whose last certificate is cut off', { ca: ca + cert.slice(0, 200) }, 'ca', 'PEM certificates'],
  ['a key in place of the certificate', { cert: key, key }, 'cert', 'PEM certificates'],
  ['a certificate in place of the key', { cert, key: cert }, 'key', 'PEM private key'],
  ['a certificate alone', { cert }, 'key', 'is missing'],
  ['a key alone', { key }, 'cert', 'is missing'],
  ["another certificate's key", { cert, key: stranger.key }, 'key', 'does not belong'],
  ['an encrypted key alone', { cert, key: locked }, 'passphrase', 'is missing'],
  ['a wrong passphrase', { cert, key: locked, passphrase: 'shut' }, 'passphrase', 'does not unlock'],
  ['a passphrase alone', { passphrase: 'open' }, 'passphrase', 'no key'],
])('%s is refused, naming the field', (_name, tls, field, cause) => {
  expect(checkTls(tls)).toEqual([{ field, message: expect.stringContaining(cause) }]);
});
