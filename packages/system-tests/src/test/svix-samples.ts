const application = () => ({ name: 'Café', metadata: { plan: 'large' }, throttleRate: 100 });

const headers = () => ({ 'X-Name': 'shop', 'X-Token': 'abcdef' });

const secret = `whsec_${btoa('the secret of a sample hook')}`;

const endpoint = (url: string) => ({
  url: `${url}/sample`,
  description: 'Café orders',
  disabled: false,
  filterTypes: ['sample.made'],
  channels: ['north'],
  headers: headers(),
  metadata: { team: 'shop' },
  secret,
  rateLimit: 100,
});

const eventType = () => ({
  description: 'Café orders',
  schemas: { 1: { type: 'object', examples: [{ mark: 'a' }] } },
  archived: false,
  deprecated: true,
});

/** A valid body for each schema of Svix's API, by its title. */
export const SVIX_SAMPLES: Record<string, (url: string) => object> = {
  SvixApplicationIn: application,
  SvixApplicationPatch: application,
  SvixEndpointIn: endpoint,
  SvixEndpointPatch: endpoint,
  SvixHeadersIn: () => ({ headers: headers() }),
  SvixHeadersPatch: () => ({ headers: { ...headers(), 'X-Old': null }, deleteHeaders: ['X-Older'] }),
  SvixRotation: () => ({ key: secret, gracePeriodSeconds: 60 }),
  SvixRecoverIn: () => ({ since: '2026-01-01T00:00:00Z', until: '2126-01-01T00:00:00Z' }),
  SvixExampleIn: () => ({ eventType: 'sample.made', exampleIndex: 0 }),
  SvixMessageIn: () => ({
    eventType: 'sample.made',
    payload: { amount: 120 },
    channels: ['north'],
    application: application(),
    payloadRetentionPeriod: 5,
    transformationsParams: { rawPayload: 'Zoë', headers: { 'content-type': 'text/plain' } },
  }),
  SvixEventTypeIn: () => ({ name: 'sample.typed', ...eventType() }),
  SvixEventTypeUpdate: eventType,
  SvixEventTypePatch: eventType,
  SvixPortalAccessIn: () => ({ application: application(), expiry: 60, capabilities: ['ViewBase'] }),
};
