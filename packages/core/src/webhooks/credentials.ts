import type { Faults } from '../input/index.ts';
import { mapValues } from '../records.ts';
import { isMask, isSecretName, MASK } from '../secrets/names.ts';
import { PLACEHOLDER } from '../templates/placeholders.ts';
import { headerIn } from '../templates/header.ts';
import { parseUrlTemplate } from '../templates/url.ts';
import type { RequestTemplate } from './webhook.ts';

/** The request as it is read back, with the mask in place of each credential. */
export function maskCredentials(request: RequestTemplate): RequestTemplate {
  const { headers, password, tls, oauth2 } = request;
  return {
    ...request,
    headers: headers && mapValues(headers, (value, name) => (isCredentialHeader(name, value) ? MASK : value)),
    password: password && MASK,
    tls: tls && { ...tls, key: tls.key && MASK, passphrase: tls.passphrase && MASK },
    oauth2: oauth2 && {
      ...oauth2,
      clientSecret: MASK,
      params:
        oauth2.params && mapValues(oauth2.params, (value, name) => (isCredentialParam(name) ? MASK : value)),
    },
  };
}

function isCredentialParam(name: string): boolean {
  return name.endsWith('assertion') || (isSecretName(name) && !name.endsWith('_type'));
}

/** A value such as `Bearer ${event.payload.token}` holds no credential of its own. */
function isCredentialHeader(name: string, value: string): boolean {
  const literal = value.replace(PLACEHOLDER, '');
  return isSecretName(name) && (literal === value || !/^(bearer|basic|token)?\s*$/i.test(literal));
}

type Destination = Pick<RequestTemplate, 'url' | 'headers' | 'tls'>;

/** Gives the stored value for a mask, or adds the fault that says why it cannot. */
export type Restore = (field: string, stored: string | undefined) => string | undefined;

/**
 * Whoever may edit a webhook may not read its credentials, so an edit must not be able to send them to
 * another server.
 */
export function restorer(request: Destination, stored: Destination | undefined, faults: Faults): Restore {
  const [origin, storedOrigin] = [request.url, stored?.url ?? ''].map((template) => {
    const parsed = parseUrlTemplate(template);
    return typeof parsed === 'string' ? undefined : parsed.origin;
  });
  // On a shared server, either of these picks the site as much as the URL does.
  const siteOf = ({ headers, tls }: Partial<Destination> = {}): string =>
    `${headerIn(headers, 'host')} ${tls?.serverName}`.toLowerCase();
  const movedSite = siteOf(request) !== siteOf(stored);
  return (field, kept) => {
    if (kept === undefined)
      faults.add(field, 'is the mask, but no value is stored to keep: send the real value');
    else if (origin !== undefined && origin !== storedOrigin)
      faults.add(field, "must be sent again, because the URL's origin has changed");
    else if (movedSite)
      faults.add(field, 'must be sent again, because the Host header or tls.serverName has changed');
    return kept;
  };
}

/** Puts the stored credentials back where an edit sent the mask, or, as Pact's clients do, nothing. */
export function restoreCredentials(
  request: RequestTemplate,
  stored: RequestTemplate | undefined,
  passwordCleared: boolean,
  faults: Faults,
): RequestTemplate {
  const restore = restorer(request, stored, faults);
  const unmask = (field: string, given: string | undefined, kept: string | undefined): string | undefined =>
    isMask(given) ? restore(`request.${field}`, kept) : given;
  const { headers, username, password, tls, oauth2 } = request;
  const keepsPassword = !password && !passwordCleared && username !== undefined && stored?.password;

  return {
    ...request,
    headers:
      headers &&
      mapValues(headers, (value, name) => {
        const kept = headerIn(stored?.headers, name);
        // A few asterisks can be a real value, as in `If-Match: *`.
        const keeps = value === MASK || (kept && isSecretName(name) && (value === '' || isMask(value)));
        return keeps ? (restore(`request.headers.${name}`, kept) ?? '') : value;
      }),
    password: unmask('password', keepsPassword ? MASK : password || undefined, stored?.password),
    tls: tls && {
      ...tls,
      key: unmask('tls.key', tls.key, stored?.tls?.key),
      passphrase: unmask('tls.passphrase', tls.passphrase, stored?.tls?.passphrase),
    },
    oauth2: oauth2 && {
      ...oauth2,
      clientSecret: unmaskForToken('clientSecret', oauth2.clientSecret, stored?.oauth2?.clientSecret),
      params:
        oauth2.params &&
        mapValues(oauth2.params, (value, name) =>
          isCredentialParam(name)
            ? unmaskForToken(`params.${name}`, value, stored?.oauth2?.params?.[name])
            : value,
        ),
    },
  };

  /** The secret goes to the token URL, and the token that it buys to the webhook's URL. */
  function unmaskForToken(member: string, given: string, kept: string | undefined): string {
    if (!isMask(given)) return given;
    const field = `request.oauth2.${member}`;
    const atTokenUrl = restorer(
      { url: oauth2?.tokenUrl ?? '' },
      { url: stored?.oauth2?.tokenUrl ?? '' },
      faults,
    );
    return atTokenUrl(field, restore(field, kept)) ?? '';
  }
}
