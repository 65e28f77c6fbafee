import type { ConnectionOptions } from 'node:tls';
import type { PostgresUrl } from './postgres-url.ts';
import { loadTlsFiles, UNTRUSTED, WRONG_NAME } from './tls-files.ts';

const FILES = { ca: 'sslrootcert', cert: 'sslcert', key: 'sslkey', passphrase: 'sslpassword' };

/** The `sslmode` that node-postgres's own `ssl` parameter stands for. */
const SSL: Record<string, string> = { '0': 'disable', false: 'disable', 'no-verify': 'no-verify' };

export interface PostgresTls {
  ssl: ConnectionOptions | false;
  /** Whether a server that offers no TLS is used without it. */
  optional: boolean;
}

/** As in psql, except that a certificate is verified unless the URL says in so many words not to. */
export function readTls(parameters: PostgresUrl['parameters'], setting: string): PostgresTls {
  const { sslmode, ssl, sslrootcert, sslcert, sslkey, sslnegotiation, uselibpqcompat } = parameters;
  const implied = sslrootcert || sslcert || sslkey || sslnegotiation === 'direct' ? 'require' : undefined;
  const mode =
    sslmode ??
    implied ??
    (ssl ? (SSL[ssl] ?? 'require') : process.env.PGSSLMODE?.replace('allow', '') || 'disable');
  if (mode === 'disable') return { ssl: false, optional: false };

  const optional = mode === 'prefer' || mode === 'allow';
  const likePsql = uselibpqcompat === 'true';
  const ownAuthority = sslrootcert !== undefined && sslrootcert !== 'system';
  const unverified = mode === 'no-verify' || (likePsql && (optional || (mode === 'require' && !sslrootcert)));
  // A public authority vouches for anybody, so only one's own makes the name needless.
  const anyName = ownAuthority && (mode === 'verify-ca' || (likePsql && mode === 'require'));
  return {
    optional,
    ssl: {
      secureContext: loadTlsFiles(setting, parameters, FILES),
      ...(unverified && { rejectUnauthorized: false }),
      ...(anyName && { checkServerIdentity: () => undefined }),
    },
  };
}

export const NO_TLS = /does not support SSL/;

const REMEDIES: [RegExp, string][] = [
  [
    UNTRUSTED,
    "Add sslrootcert=FILE to the URL, naming your provider's authority, or use sslmode=no-verify to encrypt without checking",
  ],
  [WRONG_NAME, "Use the certificate's name as the host, or sslmode=verify-ca with sslrootcert=FILE"],
  [NO_TLS, 'Turn TLS on in the server, or use sslmode=disable'],
  [/no encryption|SSL off|SSL( connection is)? required|insecure/i, 'Add sslmode=require to the URL'],
  [/valid client certificate/, 'Add sslcert=FILE and sslkey=FILE to the URL'],
  [/password must be a (non-empty )?string/, 'Add the password to the URL'],
];

/** Adds what to change to the message of a connection that failed. */
export function withRemedy(error: NodeJS.ErrnoException): Error {
  const [, remedy] = REMEDIES.find(([sign]) => sign.test(`${error.code} ${error.message}`)) ?? [];
  if (!remedy) return error;
  return Object.assign(error, { remedy, message: `${error.message.replace(/[.:\s]+$/, '')}. ${remedy}` });
}

/** Whether a connection failed by a mistake in the set-up, which waiting will not mend. */
export function hasRemedy(error: unknown): boolean {
  return 'remedy' in Object(error);
}
