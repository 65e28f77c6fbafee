import type { Services } from '@hooklane/api/host';
import { formatBytes, LIMITS, TooLargeError } from '@hooklane/core';
import type { Queryable } from '@hooklane/store';
import { contentOf, type PactContent } from '../rules/content.ts';
import { mergePacts } from '../rules/merge.ts';
import { findPact, readPactJson } from '../store/find-pacts.ts';
import type { Contract, Release } from './release.ts';

export interface MergedContract extends Contract {
  /** The sha of the pact that it was merged into. It may only be stored over that one. */
  basis?: string;
}

const MOST_MERGED_BYTES = 2 * LIMITS.pactBytes;

export async function mergeContracts(
  db: Queryable,
  settings: Services['settings'],
  { consumer, version, contracts }: Release,
): Promise<MergedContract[]> {
  async function storedWith(provider: string): Promise<PactContent | undefined> {
    const pact = await findPact(db, { consumer: { name: consumer }, provider: { name: provider }, version });
    const json = pact && (await readPactJson(db, pact));
    return json && { sha: pact.sha, json };
  }

  const merged: MergedContract[] = [];
  let bytes = 0;
  for (const contract of contracts) {
    const { provider, content, merge } = contract;
    const earlier = merged.findLast((other) => other.provider === provider)?.content;
    const into = merge ? (earlier ?? (await storedWith(provider))) : undefined;
    if (!into || into.sha === content.sha) {
      merged.push({ ...contract, basis: into?.sha });
      continue;
    }
    const json = mergePacts(into.json, content.json);
    if ((bytes += Buffer.byteLength(json)) > MOST_MERGED_BYTES) {
      throw new TooLargeError(
        `The merged pacts come to more than ${formatBytes(MOST_MERGED_BYTES)}: publish fewer at a time`,
      );
    }
    merged.push({
      ...contract,
      content: contentOf(json, json, settings.pactSemanticEquality),
      basis: into.sha,
    });
  }
  return merged;
}
