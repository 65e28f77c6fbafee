import fc from 'fast-check';
import { awkwardText, build, check, event, URL_TEXT, webhook } from '../test/fixtures.ts';
import { FORM_TYPE, MULTIPART_TYPE } from './index.ts';

const V = '${event.payload.v}';
const send = (request: object, v: unknown) => build(webhook({ request }), event({ payload: { v } }));
const typed = (type: string, body: unknown) => ({ headers: { 'Content-Type': type }, body });

const partsOf = async ({ body, headers }: any) =>
  [
    ...(await new Response(body, { headers: { 'content-type': headers['content-type'] } }).formData()),
  ] as any[];

test.each(['Undo "login"', 'x","channel":"#other', 'a&b=c\\'])(
  "JSON in a form's field keeps %j as text",
  (title) => {
    const { text } = send(typed(FORM_TYPE, `payload={"text":"New: ${V}"}`), title);
    expect([...new URLSearchParams(text)].map(([name, json]) => [name, JSON.parse(json)])).toEqual([
      ['payload', { text: `New: ${title}` }],
    ]);
  },
);

test.each([
  [{ body: { a: `[${V}]`, b: `<@${V}>` } }, '"&', '{"a":"[\\"&]","b":"<@\\"&>"}'],
  [{ body: { a: `https://example.org/${V}?q=${V}` } }, 'a/b', '{"a":"https://example.org/a/b?q=a%2Fb"}'],
  [
    { body: { query: `mutation { add(n: ${V}, t: "${V}") }` } },
    '")',
    JSON.stringify({ query: 'mutation { add(n: "\\")", t: "\\")") }' }),
  ],
  [typed('text/html', `<a b=${V}><!--${V}--></a>`), 'x y--', '<a b=x&#32;y--><!--x y&#45;&#45;--></a>'],
  [typed(FORM_TYPE, `p={"a":"100%${V}"}`), '22', 'p={"a":"100%2522"}'],
])('%j writes %j as %s', (request, value, expected) => expect(send(request, value).text).toBe(expected));

test('JSON in a query, a parameter or a header keeps a value as text', () => {
  const json = `{"a":"${V}"}`;
  const { url, headers } = send(
    { url: `${URL_TEXT}?q=${json}`, params: { p: json }, headers: { h: json } },
    '"\n',
  );
  expect([...url.searchParams.values(), headers.h]).toEqual(Array(3).fill('{"a":"\\"\\n"}'));
});

describe('multipart', () => {
  const upload = [
    '--edge',
    `Content-Disposition: form-data; name="file"; filename="f${V}"`,
    'Content-Type: application/json',
    '',
    `{"a":"=${V}"}`,
    '--edge',
    'Content-Disposition: form-data; name="note"',
    '',
    V,
    '--edge--',
    '',
  ].join('\r\n');

  test('an object gives a part for each member and item', async () => {
    const body = { ref: 'main', tags: ['a', 1], meta: { v: V }, 'a"b': V };
    expect(await partsOf(send(typed(MULTIPART_TYPE, body), 'é\r\n--x'))).toEqual([
      ['ref', 'main'],
      ['tags', 'a'],
      ['tags', '1'],
      ['meta', '{"v":"é\\r\\n--x"}'],
      ['a"b', 'é\r\n--x'],
    ]);
  });

  test.each(['plain', '"\r\nX: y', '\r\n--edge\r\nContent-Disposition: form-data; name="admin"\r\n\r\n1'])(
    'parts that are written out keep %j as text',
    async (value) => {
      const [[, file], ...rest] = await partsOf(
        send(typed(`${MULTIPART_TYPE}; boundary=edge`, upload), value),
      );
      expect([JSON.parse(await file.text()), rest]).toEqual([{ a: `=${value}` }, [['note', value]]]);
    },
  );
});

/** Each writes a document around a text, and reads that text back only from a document of the same shape. */
const escapeXml = (text: string) => text.replace(/[&<>"]/g, (char) => `&#${char.charCodeAt(0)};`);
const unescapeXml = (text: string) =>
  text.replace(/&(?:#(\d+);|(\w+);)?/g, (_, code, name) =>
    code ? String.fromCharCode(code) : { amp: '&', lt: '<', gt: '>', quot: '"' }[name],
  );
const LAYERS = {
  json: {
    type: 'application/json',
    wrap: (text) => JSON.stringify({ a: text, z: 1 }),
    open(text) {
      const parsed = JSON.parse(text);
      expect(JSON.stringify({ a: parsed.a, z: 1 })).toBe(text);
      return parsed.a;
    },
  },
  form: {
    type: FORM_TYPE,
    wrap: (text) => `a=${text.split(V).map(encodeURIComponent).join(V)}&z=1`,
    open: (text) => decodeURIComponent(/^a=([^&+]*)&z=1$/.exec(text)![1]!),
  },
  element: {
    type: 'text/xml',
    wrap: (text) => `<a>${escapeXml(text)}</a>`,
    open: (text) => unescapeXml(/^<a>([^<>]*)<\/a>$/.exec(text)![1]!),
  },
  attribute: {
    type: 'text/xml',
    wrap: (text) => `<a b="${escapeXml(text)}"/>`,
    open: (text) => unescapeXml(/^<a b="([^<"\t\r\n]*)"\/>$/.exec(text)![1]!),
  },
  cdata: {
    type: 'text/xml',
    wrap: (text) => `<a><![CDATA[${text.replaceAll(']]>', ']]>]]&gt;<![CDATA[')}]]></a>`,
    open: (text) =>
      /^<a>(.*)<\/a>$/s
        .exec(text)![1]!
        .split(/<!\[CDATA\[(.*?)\]\]>/s)
        .map((piece, index) => (index % 2 ? piece : unescapeXml(/^[^<>]*$/.exec(piece)![0])))
        .join(''),
  },
};

test('no value changes the structure of a body, however its formats are nested', () => {
  const nesting = fc
    .array(fc.constantFrom(...Object.values(LAYERS)), { minLength: 1, maxLength: 5 })
    // A CDATA section cannot be written whole inside another.
    .filter((layers) => layers.filter((layer) => layer === LAYERS.cdata).length < 2);
  // XML has no way to write the other control characters.
  const value = awkwardText.map((text) => text.replace(/[^\t\n\r -\uFFFD]/g, '?'));
  check(
    fc.property(nesting, value, fc.boolean(), (layers, v, inObject) => {
      const text = layers.reduceRight((inner, { wrap }) => wrap(inner), `say ${V}`);
      const sent = send(inObject ? { body: { a: text, z: 1 } } : typed(layers[0]!.type, text), v).text;
      const around = inObject ? [LAYERS.json, ...layers] : layers;
      expect(around.reduce((outer, { open }) => open(outer), sent)).toBe(`say ${v}`);
    }),
    600,
  );
});
