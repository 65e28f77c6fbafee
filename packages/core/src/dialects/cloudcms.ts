import { randomBytes } from 'node:crypto';
import type { Faults } from '../input/index.ts';
import { type JsonText, kindOf, members, objectOf, textOf, toJson, valueAt } from '../json/index.ts';
import { HMAC_ALGORITHMS, type HmacScheme } from '../signing/hmac.ts';
import type { Param } from '../templates/url.ts';
import { type Adoption, type Dialect, sendsBody } from './dialect.ts';

/** Cloud CMS does not publish its digest's encoding. Hex is our choice, and `signature.encoding` changes it. */
const HMAC: HmacScheme = { algorithm: 'md5', header: 'X-CLOUDCMS-SIGNATURE', encoding: 'hex', prefix: '' };

/** Where each member of Cloud CMS's flat configuration goes. */
const FLAT_MEMBERS = new Map([
  ['url', 'request.url'],
  ['method', 'request.method'],
  ['username', 'request.username'],
  ['password', 'request.password'],
  ['headers', 'request.headers'],
  ['params', 'request.params'],
  ['payload', 'request.body'],
  ['signatureKey', 'secret'],
  ['signatureHeader', 'signature.header'],
  ['signatureType', 'signature.algorithm'],
]);

export const cloudcms: Dialect = {
  hmac: HMAC,
  signatureDefaults: HMAC,
  newSecret: () => randomBytes(16).toString('hex'),
  adopt,

  compose({ webhook, delivery: { uuid, event }, customBody }) {
    if (!sendsBody(webhook) || webhook.request.method === 'DELETE') {
      const policy = textOf(valueAt(event.payload, ['policy', 'qname']));
      const params: Param[] = [['_requestId', uuid]];
      return { params: policy ? [...params, ['_policyQName', policy]] : params };
    }
    const content: [string, JsonText][] =
      kindOf(event.payload) === 'object'
        ? [...members(event.payload)].filter(([key]) => key !== 'requestId')
        : [['payload', event.payload]];
    const envelope = objectOf([['requestId', toJson(uuid)], ...content]);
    return { body: objectOf([['_cloudcms', envelope], ...members(customBody as JsonText | undefined)]) };
  },

  validate({ request: { body, headers = {} } }, faults) {
    if (body === undefined) return;
    if (kindOf(body) !== 'object')
      faults.add('request.body', 'must be an object, since its members go beside _cloudcms');
    if (valueAt(body, ['_cloudcms']))
      faults.add('request.body', 'cannot have a _cloudcms member, which holds the event');
    if (
      Object.entries(headers).some(([name, value]) => /^content-type$/i.test(name) && !/json/i.test(value))
    ) {
      faults.add('request.headers', 'must leave the Content-Type as JSON, which is what this dialect sends');
    }
  },
};

function adopt(json: JsonText, faults: Faults): Adoption | undefined {
  const given = new Map([...members(json)].filter(([key, value]) => !isUnset(key, value)));
  if (!given.has('url') || given.has('request')) return undefined;

  const type = given.get('signatureType');
  if (type) {
    const algorithm = HMAC_ALGORITHMS.find((name) => `hmac_${name}` === textOf(type).toLowerCase());
    const known = HMAC_ALGORITHMS.map((name) => `HMAC_${name.toUpperCase()}`).join(', ');
    faults.add('signatureType', algorithm ? undefined : `must be one of: ${known}`);
    given.set('signatureType', toJson(algorithm ?? HMAC.algorithm));
  }

  if (given.has('signatureKey') && given.has('secret')) {
    faults.add('signatureKey', 'cannot be given together with secret');
  }

  const top = new Map([['dialect', toJson('cloudcms')]]);
  if (!given.has('events') && !given.has('rules')) top.set('firehose', toJson(true));
  for (const [key, value] of given) if (!FLAT_MEMBERS.has(key)) top.set(key, value);
  for (const [key, place] of FLAT_MEMBERS) {
    const value = given.get(key);
    if (value === undefined) continue;
    const [outer = place, inner] = place.split('.');
    const earlier = top.get(outer) ?? objectOf([]);
    if (inner === undefined) top.set(outer, value);
    else if (kindOf(earlier) === 'object') top.set(outer, objectOf([...members(earlier), [inner, value]]));
  }

  function rename(field: string): string {
    const entry = [...FLAT_MEMBERS].find(([, ours]) => field === ours || field.startsWith(`${ours}.`));
    return entry ? entry[0] + field.slice(entry[1].length) : field;
  }
  return { json: objectOf(top), rename };
}

/** A form leaves empty text in a field that is not used. */
function isUnset(key: string, value: JsonText): boolean {
  if (value === '""') return key !== 'url' && FLAT_MEMBERS.has(key);
  return value === 'null' || (key === 'rules' && value === '[]');
}
