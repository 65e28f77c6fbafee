import type { EventType } from '../events/event-type.ts';
import { toJson } from '../json/index.ts';

const text = { type: 'string' };
const optionalText = { type: ['string', 'null'] };

/** Launchpad adds keys without changing a type's version, so none of these schemas refuses one. */
function dictionary(properties: Record<string, object>, required = Object.keys(properties)): object {
  return { type: 'object', properties, required };
}

const nullable = (schema: object): object => ({ ...schema, type: ['object', 'null'] });

const branchTip = dictionary({ revision_id: optionalText });
const refTip = nullable(dictionary({ commit_sha1: text }));

const proposal = dictionary(
  {
    ...Object.fromEntries(
      ['source', 'target', 'prerequisite'].flatMap((role) =>
        ['branch', 'git_repository', 'git_path'].map((part) => [`${role}_${part}`, optionalText]),
      ),
    ),
    registrant: text,
    queue_status: {
      enum: ['Work in progress', 'Needs review', 'Approved', 'Rejected', 'Merged', 'Superseded'],
    },
    commit_message: optionalText,
    whiteboard: optionalText,
    description: optionalText,
    preview_diff: optionalText,
  },
  [],
);

const BUILD_STATUSES = [
  'Needs building',
  'Successfully built',
  'Failed to build',
  'Dependency wait',
  'Chroot problem',
  'Build for superseded Source',
  'Currently building',
  'Failed to upload',
  'Uploading build',
  'Cancelling build',
  'Cancelled build',
];

const UPLOAD_STATUSES = [
  'Unscheduled',
  'Pending',
  'Failed to upload',
  'Failed to release to channels',
  'Uploaded',
];

function eventType(name: string, description: string, schema: object, example: object): EventType {
  return { name, description, schema: toJson(schema), example: toJson(example) };
}

export const LAUNCHPAD_EVENT_TYPES: EventType[] = [
  eventType(
    'bzr:push:0.1',
    'A Bazaar branch has a new tip.',
    dictionary({ bzr_branch: text, bzr_branch_path: text, old: branchTip, new: branchTip }),
    {
      bzr_branch: '/~team/app/trunk',
      bzr_branch_path: '~team/app/trunk',
      old: { revision_id: 'rev-1' },
      new: { revision_id: 'rev-2' },
    },
  ),
  eventType(
    'git:push:0.1',
    'Refs of a Git repository were created, moved or deleted.',
    dictionary({
      git_repository: text,
      git_repository_path: text,
      ref_changes: { type: 'object', additionalProperties: dictionary({ old: refTip, new: refTip }) },
    }),
    {
      git_repository: '/~team/app/+git/app',
      git_repository_path: '~team/app/+git/app',
      ref_changes: {
        'refs/heads/main': { old: null, new: { commit_sha1: '4b825dc642cb6eb9a060e54bf8d69288fbee4904' } },
      },
    },
  ),
  eventType(
    'merge-proposal:0.1',
    'A merge proposal was created, modified, reviewed or deleted.',
    dictionary(
      {
        merge_proposal: text,
        action: { enum: ['created', 'modified', 'reviewed', 'deleted'] },
        old: proposal,
        new: proposal,
      },
      ['merge_proposal', 'action'],
    ),
    {
      merge_proposal: '/~team/app/+git/app/+merge/1',
      action: 'created',
      new: { queue_status: 'Needs review', target_git_path: 'refs/heads/main' },
    },
  ),
  eventType('ping', 'A test that somebody asked for.', dictionary({ ping: { const: true } }, []), {
    ping: true,
  }),
  eventType(
    'snap:build:0.1',
    'A snap build changed its status.',
    dictionary({
      snap_build: text,
      action: { enum: ['created', 'status-changed'] },
      snap: text,
      status: { enum: BUILD_STATUSES },
      store_upload_status: { enum: UPLOAD_STATUSES },
    }),
    {
      snap_build: '/~team/+snap/app/+build/1',
      action: 'status-changed',
      snap: '/~team/+snap/app',
      status: 'Successfully built',
      store_upload_status: 'Pending',
    },
  ),
];
