import { route } from '@hooklane/api/host';
import { addLabel, ensurePacticipants, removeLabel } from '../store/pacticipants.ts';
import { missing, pacticipantNamed } from './find.ts';
import { requireNames } from './input.ts';
import { labelView, NamedView } from './pacticipant-view.ts';

const LABEL = { path: '/pacticipants/:pacticipant/labels/:label', tag: 'Pacticipants' } as const;
const HAS_IT = { description: 'The pacticipant has the label.', schema: NamedView };

export const labelRoutes = [
  route({
    ...LABEL,
    method: 'GET',
    summary: 'Show a label',
    scope: 'read',
    answers: { 200: HAS_IT },
    async handle({ params: { pacticipant, label }, base }, { db }) {
      const { labels } = await pacticipantNamed(db, pacticipant);
      if (!labels.includes(label)) missing(`label '${label}' of ${pacticipant}`);
      return { body: labelView(pacticipant, label, base) };
    },
  }),

  route({
    ...LABEL,
    method: 'PUT',
    summary: 'Label a pacticipant, and register it if it is new',
    scope: 'manage',
    answers: { 200: HAS_IT, 201: { description: 'The label is new.', schema: NamedView } },
    handle({ params: { pacticipant, label }, base, audit }, { db }) {
      requireNames({ pacticipant, label });
      return db.transaction(async (tx) => {
        const [{ id }] = await ensurePacticipants(tx, [pacticipant]);
        const added = await addLabel(tx, id, label);
        if (added) await audit({ action: 'pacticipant.labelled', subject: pacticipant, detail: label }, tx);
        return { status: added ? 201 : 200, body: labelView(pacticipant, label, base) };
      });
    },
  }),

  route({
    ...LABEL,
    method: 'DELETE',
    summary: 'Remove a label',
    scope: 'manage',
    answers: { 204: { description: 'It was removed.' } },
    handle: ({ params: { pacticipant, label }, audit }, { db }) =>
      db.transaction(async (tx) => {
        const { id } = await pacticipantNamed(tx, pacticipant);
        if (!(await removeLabel(tx, id, label))) missing(`label '${label}' of ${pacticipant}`);
        await audit({ action: 'pacticipant.unlabelled', subject: pacticipant, detail: label }, tx);
        return { status: 204 };
      }),
  }),
];
