import {
  decodeText,
  elements,
  Faults,
  type JsonText,
  kindOf,
  Name,
  OneOf,
  readJson,
  UnreadableError,
  valueAt,
} from '@hooklane/core';
import { Type } from '@sinclair/typebox';
import { checkPact, checkPactSize, contentOf } from '../rules/content.ts';
import { pairIn } from './find.ts';
import { checkNames, readMembers, Url } from './input.ts';
import type { Contract, Release } from './release.ts';

const { Optional } = Type;

const MOST_CONTRACTS = 1000;

const ContractSchema = Type.Object({
  consumerName: Name(),
  providerName: Name(),
  specification: Optional(OneOf(['pact'])),
  contentType: Optional(OneOf(['application/json'])),
  content: Type.String({ description: 'The pact, in base64.' }),
  onConflict: Optional(OneOf(['overwrite', 'merge'])),
});

const VersionSchema = Type.Object({
  pacticipantName: Name(),
  pacticipantVersionNumber: Name(),
  branch: Optional(Name()),
  tags: Optional(Type.Array(Name(), { maxItems: 100 })),
  buildUrl: Optional(Url),
});

export const ContractsSchema = Type.Object(
  {
    ...VersionSchema.properties,
    contracts: Type.Array(ContractSchema, { minItems: 1, maxItems: MOST_CONTRACTS }),
  },
  { title: 'Contracts' },
);

/** Reads the body of `POST /contracts/publish`, and throws every fault in it. */
export function readContracts(json: JsonText, semantic: boolean): Release {
  const faults = new Faults();
  const given = readMembers(json, VersionSchema, faults);
  const { pacticipantName: consumer, pacticipantVersionNumber: version, branch, tags, buildUrl } = given;
  checkNames({ pacticipantName: consumer, pacticipantVersionNumber: version, branch, tags }, faults);

  const list = valueAt(json, ['contracts']);
  if (!list) faults.add('contracts', 'is missing');
  else if (kindOf(list) !== 'array') faults.add('contracts', 'must be an array');
  else if (list === '[]') faults.add('contracts', 'size cannot be less than 1');

  const contracts: (Contract | undefined)[] = [];
  for (const element of elements(list)) {
    if (contracts.length === MOST_CONTRACTS) {
      faults.add('contracts', `size cannot be greater than ${MOST_CONTRACTS}`);
      break;
    }
    const place = `contracts.${contracts.length}`;
    const own = new Faults();
    contracts.push(
      readContract(element, faults.has('pacticipantName') ? undefined : consumer, semantic, own),
    );
    faults.addAll(own.errors, (field) => (field === 'body' ? place : `${place}.${field}`));
  }
  faults.throwIfAny();
  return { consumer, version, branch, tags, buildUrl, contracts: contracts as Contract[] };
}

function readContract(
  element: JsonText,
  publisher: string | undefined,
  semantic: boolean,
  faults: Faults,
): Contract | undefined {
  const given = readMembers(element, ContractSchema, faults);
  const { consumerName: consumer, providerName: provider, content, onConflict } = given;
  checkNames({ providerName: provider }, faults);
  if (['body', 'consumerName', 'providerName', 'content'].some((field) => faults.has(field)))
    return undefined;
  if (consumer !== (publisher ?? consumer)) faults.add('consumerName', 'must match the pacticipantName');

  try {
    const text = decodeText(fromBase64(content));
    const json = readJson(text);
    checkPact(json, pairIn({ consumer, provider }), faults, 'content');
    return { provider, content: contentOf(json, text, semantic), merge: onConflict === 'merge' };
  } catch (error) {
    if (!(error instanceof UnreadableError)) throw error;
    faults.add('content', `cannot be read. ${error.message}`);
    return undefined;
  }
}

/** Node would pass over characters that are not base64, and decode the rest. */
function fromBase64(text: string): Buffer {
  if (/[^\w+/=\s-]/.test(text)) throw new UnreadableError('It is not base64');
  const bytes = Buffer.from(text, 'base64');
  checkPactSize(bytes.length);
  return bytes;
}
