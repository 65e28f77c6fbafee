import { Links, pactTime, route, Time } from '@hooklane/api/host';
import { Faults, type JsonText, LIMITS, Name, objectOf, Strict, valueAt } from '@hooklane/core';
import { Type } from '@sinclair/typebox';
import { eventsOfVerification } from '../rules/derive-events.ts';
import { verificationSource } from '../rules/pact.ts';
import { contentUrl, verificationUrl } from '../rules/urls.ts';
import { readVerificationReport, saveVerification, type StoredVerification } from '../store/verifications.ts';
import { saveVersion } from '../store/versions.ts';
import { CONTENT, contentIn, missing, partiesIn, VERIFICATION, verificationIn } from './find.ts';
import { checkNames, readMembers, Url } from './input.ts';
import { pairLinks } from './links.ts';
import { withMembers } from './pact-view.ts';
import { announce } from './publish.ts';

const { Optional } = Type;

const Result = Type.Object({
  success: Type.Boolean(),
  providerApplicationVersion: Name(),
  buildUrl: Optional(Url),
});

/** Kept and served as the verifier wrote them. */
const REPORT = { testResults: Optional(Type.Unknown()), verifiedBy: Optional(Type.Unknown()) };

const NewVerification = Type.Object({ ...Result.properties, ...REPORT }, { title: 'NewVerification' });

const VerificationView = Strict(
  { ...NewVerification.properties, providerName: Type.String(), verificationDate: Time, _links: Links },
  { title: 'Verification' },
);

function reportIn(json: JsonText): JsonText {
  const found = Object.keys(REPORT).map((key) => [key, valueAt(json, [key])] as const);
  return objectOf(found.filter((entry): entry is [string, JsonText] => entry[1] !== undefined));
}

function verificationView(verification: StoredVerification, report: JsonText, base: string): string {
  const { sha, number, success, buildUrl, provider, createdAt } = verification;
  const href = verificationUrl(base, verification, verification);
  return withMembers(report, {
    providerName: provider.name,
    providerApplicationVersion: provider.version,
    success,
    buildUrl,
    verificationDate: pactTime(createdAt),
    _links: {
      self: { title: 'Verification result', name: `Verification result ${number}`, href },
      ...pairLinks(base, verification),
      'pb:pact-version': { title: 'Pact', name: sha, href: contentUrl(base, verification, sha) },
      'pb:triggered-webhooks': {
        title: 'Webhooks triggered by the publication of this verification result',
        href: `${href}/triggered-webhooks`,
      },
    },
  });
}

export const verificationRoutes = [
  ...([CONTENT, `${CONTENT}/metadata/:metadata`] as const).map((pactPath) =>
    route({
      method: 'POST',
      path: `${pactPath}/verification-results`,
      tag: 'Pacts',
      summary: 'Publish a verification result',
      scope: 'publish',
      body: { schema: NewVerification, limit: { bytes: LIMITS.pactBytes, of: 'verification result' } },
      answers: { 201: { description: 'It and its events are stored.', schema: VerificationView } },
      async handle(call, services) {
        const { params, json, base } = call;
        const faults = new Faults();
        const { providerApplicationVersion, success, buildUrl } = readMembers(json, Result, faults);
        checkNames({ providerApplicationVersion }, faults);
        faults.throwIfAny();
        const report = reportIn(json);

        const verification = await services.db.transaction(async (tx) => {
          const { provider } = await partiesIn(tx, params, { hold: true });
          const pact = await contentIn(tx, params);
          const { version } = await saveVersion(tx, provider, providerApplicationVersion);
          const saved = await saveVerification(tx, pact, version, { success, buildUrl, report });
          const events = eventsOfVerification(base, pact, saved);
          await announce(call, services, tx, events, verificationSource(pact, saved));
          return saved;
        });
        const location = verificationUrl(base, verification, verification);
        return { status: 201, headers: { location }, body: verificationView(verification, report, base) };
      },
    }),
  ),

  route({
    method: 'GET',
    path: VERIFICATION,
    tag: 'Pacts',
    summary: 'Show a verification result by its number, or the `latest`',
    scope: 'read',
    answers: { 200: { description: 'The result.', schema: VerificationView } },
    async handle({ params, base }, { db }) {
      const verification = await verificationIn(db, params);
      const report = (await readVerificationReport(db, verification)) ?? missing('verification result');
      return { body: verificationView(verification, report, base) };
    },
  }),
];
