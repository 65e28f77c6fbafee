import { messageOf } from '@hooklane/core/errors';
import { UNTRUSTED, WRONG_NAME } from './tls-files.ts';

export interface Refusal {
  /** What Redis said, and what to change. */
  message: string;
  /** Only another URL mends it. */
  lasting: boolean;
}

const REMEDIES: [sign: RegExp, remedy: string, lasting?: true][] = [
  [
    /CROSSSLOT|\bMOVED \d|non local key|SELECT is not allowed in cluster/,
    'This is a node of a cluster: use redis+cluster:// or rediss+cluster://',
    true,
  ],
  [/cluster support disabled/, 'This server is not part of a cluster: take +cluster out of the URL', true],
  [
    /DB index is out of range/,
    'That database does not exist: end the URL in one that does, such as /0',
    true,
  ],
  [/WRONGPASS|NOAUTH|invalid password/, 'Check the user and the password in the URL'],
  [
    /NOPERM|can't run this command|ACL failure|can't access/,
    'Give its user these rights: ~bull:* ~{bull}:* +@all -@dangerous',
  ],
  [
    /unknown command/i,
    'The queue needs Redis 5 or later, or Valkey, with that command enabled. For a Sentinel, use redis+sentinel://',
  ],
  [/\bOOM\b/, 'Redis is full: raise its maxmemory, or add workers'],
  [/READONLY/, 'This is a replica: name the primary in the URL, or use redis+sentinel://'],
  [/MISCONF|NOREPLICAS/, 'Redis takes no writes: see its log'],
  [/WRONGTYPE/, 'Something else uses the keys bull:hooklane-*: delete them, or use another database'],
  [/got an invalid reply|No such master/, 'Check the name of the master at the end of the URL'],
  [UNTRUSTED, "Add ca=FILE to the URL, naming your provider's authority"],
  [WRONG_NAME, "Use the certificate's name as the host"],
  [/CERTIFICATE_REQUIRED/, 'Add cert=FILE and key=FILE to the URL'],
  [/WRONG_VERSION_NUMBER/, 'This port does not speak TLS: start the URL with redis, not rediss'],
];

/** Undefined for a fault that passes by itself, such as an outage. */
export function refusalOf(error: unknown): Refusal | undefined {
  // A cluster's client wraps what its nodes said.
  const fault = (error as { lastNodeError?: unknown } | undefined)?.lastNodeError ?? error;
  const said = messageOf(fault).replace(/ script: .*|, with args beginning.*|\n.*/s, '');
  const [, remedy, lasting = false] =
    REMEDIES.find(([sign]) => sign.test(`${(fault as NodeJS.ErrnoException | undefined)?.code} ${said}`)) ??
    [];
  return remedy ? { message: `${said.replace(/[.:\s]+$/, '')}. ${remedy}`, lasting } : undefined;
}
