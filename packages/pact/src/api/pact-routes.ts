import { type Route, route } from '@hooklane/api/host';
import type { Queryable } from '@hooklane/store';
import { findPact, readPactJson, type StoredPact } from '../store/find-pacts.ts';
import type { MarkKind } from '../store/versions.ts';
import {
  CONTENT,
  contentIn,
  missing,
  PAIR,
  pairIn,
  type PairParams,
  PUBLICATION,
  publicationIn,
} from './find.ts';
import { PactView, pactView } from './pact-view.ts';

function pactRoute<Params>(
  path: string,
  summary: string,
  find: (db: Queryable, params: Params) => Promise<StoredPact>,
): Route {
  return route({
    method: 'GET',
    path,
    tag: 'Pacts',
    summary,
    scope: 'read',
    answers: { 200: { description: 'The pact.', schema: PactView } },
    async handle({ params, base, url }, { db }) {
      const pact = await find(db, params as Params);
      return { body: pactView(pact, (await readPactJson(db, pact)) ?? missing('pact'), base, url) };
    },
  });
}

const latest =
  (kind?: MarkKind) =>
  async (db: Queryable, params: PairParams & { name: string }): Promise<StoredPact> => {
    const { consumer, provider, name } = params;
    const pact = await findPact(db, { ...pairIn(params), mark: kind && { kind, name } });
    return (
      pact ?? missing(`pact between ${consumer} and ${provider}${kind ? ` with ${kind} '${name}'` : ''}`)
    );
  };

export const pactRoutes = [
  pactRoute(PUBLICATION, "Show a consumer version's pact", publicationIn),
  pactRoute(CONTENT, 'Show a pact by its sha', contentIn),
  pactRoute(`${CONTENT}/metadata/:metadata`, 'Show the pact of a ${pactbroker.pactUrl}', contentIn),
  pactRoute(`${PAIR}/latest`, 'Show the latest pact', latest()),
  pactRoute(`${PAIR}/latest/:name`, 'Show the latest pact with a tag', latest('tag')),
  pactRoute(`${PAIR}/branch/:name/latest`, 'Show the latest pact on a branch', latest('branch')),
];
