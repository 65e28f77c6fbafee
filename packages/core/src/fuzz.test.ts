// Damaged input for each parser of our own. FUZZ_RUNS and FUZZ_SEED make a longer or another run.
import fc from 'fast-check';
import {
  canonical,
  elements,
  isJson,
  members,
  parsePath,
  parseUrlTemplate,
  percentDecode,
  percentEncode,
  readJson,
  safeUrl,
  select,
  TemplateError,
  tokens,
  UnreadableError,
  valueAt,
  warningsOf,
} from './index.ts';
import { anyJson, awkwardText, build, event, faultsOf, webhook } from './test/fixtures.ts';

const { FUZZ_RUNS = '300', FUZZ_SEED = '1' } = process.env;
const fuzz = (property: fc.IProperty<any>) =>
  fc.assert(property, { numRuns: Number(FUZZ_RUNS), seed: Number(FUZZ_SEED) });

/** Pieces of a grammar in any order, with a little noise. */
const soupOf = (...pieces: string[]) =>
  fc
    .array(
      fc.oneof({ arbitrary: fc.constantFrom(...pieces), weight: 12 }, { arbitrary: awkwardText, weight: 1 }),
      { maxLength: 12 },
    )
    .map((chosen) => chosen.join(''));

const damaged = (whole: fc.Arbitrary<string>, insert: fc.Arbitrary<string>) =>
  fc.tuple(whole, fc.nat(), fc.nat(2), insert).map(([text, place, length, inserted]) => {
    const at = place % (text.length + 1);
    return text.slice(0, at) + inserted + text.slice(at + length);
  });

test('JSON as text is refused where JSON.parse refuses it, and otherwise means the same', () => {
  const noise = fc.constantFrom('', ' ', '\n', '\0', '\u00a0', ...'"\\,:{}[]-.e0');
  fuzz(
    fc.property(damaged(anyJson, noise), (text) => {
      if (!isJson(text)) return expect(() => readJson(text)).toThrow(UnreadableError);
      const [read, parsed] = [readJson(text), JSON.parse(text)];
      expect(JSON.stringify(JSON.parse(read))).toBe(JSON.stringify(parsed));
      expect([...tokens(read)].join('')).toBe(read);
      expect(canonical(readJson(` ${text}\n`))).toBe(canonical(read));
      const children = [...new Map(members(read)), ...[...elements(read)].entries()];
      expect(children).toHaveLength(parsed && typeof parsed === 'object' ? Object.keys(parsed).length : 0);
      for (const [key, child] of children)
        expect(JSON.stringify(JSON.parse(child))).toBe(JSON.stringify(parsed[key]));
    }),
  );
});

test('a path is read as its steps, and any other text finds JSON or nothing', () => {
  fuzz(
    fc.property(fc.array(awkwardText, { maxLength: 4 }), (steps) => {
      expect(parsePath(steps.map((step) => `[${JSON.stringify(step)}]`).join(''))).toEqual(steps);
    }),
  );
  const path = soupOf('.', '.*', '.0', '[0]', '[*]', '["1"]', "['0']", '[', ']', '"', '\\', '.__proto__');
  fuzz(
    fc.property(anyJson, path, (json, text) => {
      const found = select((steps) => valueAt(json, steps), text);
      for (const value of [found ?? []].flat())
        expect([isJson(value), json.includes(value)]).toEqual([true, true]);
    }),
  );
});

/** The request, unless the definition is refused by name or the event cannot make one. Anything else throws. */
function attempt(request: object, payload: string) {
  let hook;
  if (Object.keys(faultsOf(() => (hook = webhook({ request })))).length > 0) return undefined;
  warningsOf(hook);
  try {
    return build(hook, event({ payload: `{"v":${payload}}` }));
  } catch (error) {
    if (error instanceof TemplateError) return undefined;
    throw error;
  }
}

const variable = fc
  .tuple(
    fc.constantFrom('.v', '.v', '.v.*', '["v"][0]', '.no', ''),
    fc.array(
      fc.constantFrom('json', 'base64', 'upcase', 'truncate: 3', 'join: "}"', "default: '|'", 'date: %F'),
      { maxLength: 3 },
    ),
  )
  .map(([path, filters]) => `\${${[`event.payload${path}`, ...filters].join(' | ')}}`);
const template = fc
  .array(
    fc.oneof(
      variable,
      damaged(variable, fc.constantFrom(...'"\'\\|:{}[]$ ')),
      soupOf(
        '{"a":',
        '"',
        '}',
        '[',
        ',',
        'a=',
        '&',
        '%',
        '<a',
        '>',
        '</a>',
        '<![CDATA[',
        ']]>',
        '--b\r\n',
        '\r\n',
        '\uF8F01\uF8F1',
      ),
    ),
    { maxLength: 5 },
  )
  .map((pieces) => pieces.join(''));

test('a template is refused by name or renders, and an object always gives JSON of its own shape', () => {
  const type = fc.constantFrom(
    undefined,
    'application/json',
    'text/xml',
    'application/x-www-form-urlencoded',
    'multipart/mixed; boundary=b',
  );
  fuzz(
    fc.property(template, type, anyJson, (text, contentType, payload) => {
      attempt({ body: text, headers: { 'Content-Type': contentType } }, payload);
      expect(attempt({ headers: { a: text } }, payload)?.headers.a ?? '').not.toMatch(/[\0\r\n]/);
      const sent = attempt({ body: { a: text, z: 1 } }, payload);
      if (sent) expect(Array.from(members(readJson(sent.text!)), ([key]) => key)).toEqual(['a', 'z']);
    }),
  );
});

test('a URL is refused by name, or goes to the host that was checked', () => {
  const rest = soupOf(
    'example.org',
    'u:p@',
    '@',
    ':8',
    '/',
    '\\',
    '?',
    '#',
    '..',
    '%2e',
    '%',
    '[::1]',
    '=',
    ' ',
    '${event.payload.v}',
  );
  fuzz(
    fc.property(
      fc.constantFrom('https://', 'https://example.org/', 'https:/', 'HTTPS:\\\\'),
      rest,
      anyJson,
      (start, end, payload) => {
        const url = (start + end).trim();
        const sent = attempt({ url }, payload);
        if (sent) expect(sent.url.origin).toBe((parseUrlTemplate(url) as URL).origin);
        if (sent) expect(safeUrl(`${url}/sesame`)).not.toContain('sesame');
        expect(percentDecode(percentEncode(url))).toBe(url.toWellFormed());
      },
    ),
  );
});
