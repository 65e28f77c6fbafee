import type { NewEvent } from '../events/event.ts';
import { payloadAt, selectInPayload } from '../events/payload.ts';
import { elements, kindOf, members, textOf } from '../json/index.ts';
import { Field } from './field.ts';

/** Where GitHub, GitLab and Gitea, then Gerrit, Bitbucket Server and Azure Repos, name a pushed ref. */
const PUSHED_REFS = [
  '.ref',
  '.git_ref',
  '.refUpdate.refName',
  '.changes.*.ref.id',
  '.resource.refUpdates.*.name',
];

const SHORT_REF_KINDS = new Map([
  ['branch', 'refs/heads/'],
  ['tag', 'refs/tags/'],
]);

/** The refs of a push, a build or a merge proposal, or undefined for an event that is about no refs. */
export function gitRefsOf(event: NewEvent): string[] | undefined {
  const textAt = (...path: string[]): string => textOf(payloadAt(event, path));
  const changes = payloadAt(event, ['ref_changes']);
  if (changes && kindOf(changes) === 'object') return Array.from(members(changes), ([ref]) => ref);
  const listed = payloadAt(event, ['git_refs']);
  if (listed && kindOf(listed) === 'array') return Array.from(elements(listed), textOf);
  const targets = [textAt('old', 'target_git_path'), textAt('new', 'target_git_path')].filter(Boolean);
  if (targets.length > 0) return targets;

  // An invoice has a `ref` too, so a name counts only if it is written in full or its kind is given.
  const pushed = PUSHED_REFS.flatMap((path) => new Field(selectInPayload(event, path)).strings).filter(
    (ref) => ref.startsWith('refs/'),
  );
  if (pushed.length > 0) return pushed;
  const prefix = SHORT_REF_KINDS.get(textAt('ref_type'));
  return prefix && textAt('ref') ? [prefix + textAt('ref')] : undefined;
}
