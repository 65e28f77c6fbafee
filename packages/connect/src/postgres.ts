import { ConfigurationError, messageOf } from '@hooklane/core/errors';
import pg from 'pg';
import { NO_TLS, readTls, withRemedy } from './postgres-tls.ts';
import { type PostgresUrl, readPostgresUrl } from './postgres-url.ts';

export { hasRemedy } from './postgres-tls.ts';

export type PostgresClient = pg.Client;

/** A `pg.Pool` takes this as it is. For one connection, there is `new config.Client()`. */
export type PostgresConfig = Omit<pg.PoolConfig, 'Client'> & {
  Client: new (config?: pg.ClientConfig) => pg.Client;
};

type Endpoint = Pick<pg.ClientConfig, 'host' | 'port' | 'ssl'>;

/** Parameters of a URL that the driver takes under the same name. */
const PASSED_ON = [
  ...['user', 'password', 'options', 'application_name', 'fallback_application_name', 'sslnegotiation'],
  ...['statement_timeout', 'lock_timeout', 'idle_in_transaction_session_timeout', 'query_timeout'],
];

/** Leaves most of a connection's four seconds for the next server, when the first says nothing. */
const CHOOSING_MS = 2000;

function read(url: string, setting: string): PostgresUrl {
  try {
    return readPostgresUrl(url);
  } catch (error) {
    throw new ConfigurationError(`${setting} is not a Postgres URL: ${messageOf(error)}`);
  }
}

/** The endpoint, without TLS if it may do without and offers none, provided that it takes writes. */
async function examine(config: pg.ClientConfig, tlsIsOptional: boolean): Promise<Endpoint> {
  const client = new pg.Client({
    ...config,
    connectionTimeoutMillis: CHOOSING_MS,
    query_timeout: CHOOSING_MS,
  });
  try {
    await client.on('error', () => {}).connect();
    const { rows } = await client.query<{ transaction_read_only: string }>('SHOW transaction_read_only');
    if (rows[0]?.transaction_read_only === 'on')
      throw new Error(`${client.host}:${client.port} is read-only`);
    return { host: client.host, port: client.port, ssl: config.ssl };
  } catch (error) {
    if (tlsIsOptional && NO_TLS.test(messageOf(error))) return examine({ ...config, ssl: false }, false);
    throw error;
  } finally {
    void client.end();
  }
}

/** The first, in the URL's order, that takes writes. All are asked at once, so that dead ones cost one wait. */
async function choose(candidates: pg.ClientConfig[], tlsIsOptional: boolean): Promise<Endpoint> {
  const faults: Error[] = [];
  const answers = candidates.map((config) =>
    examine(config, tlsIsOptional).catch((error: Error) => void faults.push(error)),
  );
  for (const answer of answers) {
    const endpoint = await answer;
    if (endpoint) return endpoint;
  }
  // A server's own refusal says more than another's silence.
  const telling = faults.find((fault) => fault instanceof pg.DatabaseError) ?? faults[0]!;
  throw Object.assign(telling, { message: faults.map(messageOf).join('; ') });
}

/**
 * How node-postgres reaches a URL in any form that psql takes. `setting` names the URL in errors, and the URL's
 * own parameters win over `defaults`.
 */
export function postgresConfig(url: string, setting: string, defaults: pg.PoolConfig = {}): PostgresConfig {
  const { servers, parameters } = read(url, setting);
  const { ssl, optional } = readTls(parameters, setting);
  const config: pg.PoolConfig = {
    ...defaults,
    ...Object.fromEntries(Object.entries(parameters).filter(([name]) => PASSED_ON.includes(name))),
    ...servers[0],
    ssl,
    database: parameters.dbname,
    enableChannelBinding: ['require', 'prefer'].includes(parameters.channel_binding ?? ''),
  };
  const candidates = servers.map((server) => ({ ...config, ...server }));

  class Client extends pg.Client {
    constructor(given: pg.ClientConfig = config) {
      super(given);
      // A broken connection also fails its next query. It can break before a pool has begun to listen.
      this.on('error', () => {});
    }

    override connect(): Promise<pg.Client>;
    override connect(callback: (error: Error) => void): void;
    override connect(callback?: (error: Error) => void): Promise<pg.Client> | void {
      if (!callback) return this.#connect();
      this.#connect().then(() => (callback as () => void)(), callback);
    }

    /** The driver knows one host, so each new connection is pointed at the right one. That follows a failover. */
    async #connect(): Promise<pg.Client> {
      try {
        if (candidates.length > 1 || optional) {
          const endpoint = await choose(candidates, optional);
          if (this.connection.stream.destroyed) throw new Error('timeout expired');
          Object.assign(this, endpoint);
          Object.assign(this.connection, { ssl: endpoint.ssl });
        }
        await super.connect();
        return this;
      } catch (error) {
        // The driver leaves the socket open if it was the one to give up, as for want of a password.
        this.connection.stream.destroy();
        throw withRemedy(error as Error);
      }
    }
  }
  return { ...config, Client };
}

/** A client that is not connected yet. */
export function newPostgresClient(url: string, setting: string, defaults?: pg.ClientConfig): PostgresClient {
  return new (postgresConfig(url, setting, defaults).Client)();
}
