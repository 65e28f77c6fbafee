import iconv from 'iconv-lite';
import { decodeText } from './decode-text.ts';

const TEXT = '{"name": "Zoë 😀"}';

test.each(['utf-8', 'utf-16le', 'utf-16be', 'utf-32le', 'utf-32be'])(
  'reads %s by its byte-order mark, whatever charset is declared',
  (encoding) => {
    expect(decodeText(iconv.encode(TEXT, encoding, { addBOM: true }), 'iso-8859-1')).toBe(TEXT);
  },
);

test.each(['utf-8', 'utf-16le', 'utf-16be'])('reads %s with no mark and no charset', (encoding) => {
  expect(decodeText(iconv.encode(TEXT, encoding))).toBe(TEXT);
});

test.each([
  ['ISO-8859-1', 'Zoë'],
  ['windows-1252', '“5 €”'],
  ['Shift_JIS', '請求書'],
  ['UTF8', 'Zoë \uFFFD'],
])('reads the declared charset %s', (charset, text) => {
  expect(decodeText(iconv.encode(text, charset), charset)).toBe(text);
});

test('takes an empty charset for none', () => {
  expect(decodeText(Buffer.from(TEXT), '')).toBe(TEXT);
});

test('names the line of bytes that are not UTF-8', () => {
  expect(() => decodeText(Buffer.from('{\n"a": 1,\n"b": "Zoë"\n}', 'latin1'))).toThrow(
    'The text is not valid UTF-8 (line 3): save it as UTF-8, or declare its charset',
  );
});

test('refuses bytes that do not fit the declared charset', () => {
  expect(() => decodeText(Buffer.from('Zoë'), 'us-ascii')).toThrow('not valid US-ASCII');
});

test.each(['utf-8', 'utf-16le', 'utf-16be', 'utf-32le'])(
  'refuses %s that is cut inside a character, and reads the next text unharmed',
  (encoding) => {
    const bytes = iconv.encode('a😀', encoding, { addBOM: true });
    expect(() => decodeText(bytes.subarray(0, -1))).toThrow('not valid');
    expect(decodeText(bytes)).toBe('a😀');
  },
);

test.each(['klingon', 'hex', 'base64', 'base-64', 'constructor', '__proto__', '_internal', '_sbcs'])(
  'refuses the charset %s by name',
  (charset) => {
    expect(() => decodeText(Buffer.from('{}'), charset)).toThrow(`The charset "${charset}" is not supported`);
  },
);
