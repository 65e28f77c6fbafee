import http from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { readOnAfterReset, refusedWrite } from './early-answer.ts';

/**
 * Under the 5 s after which Node and Apache close an idle connection, so that a request seldom meets one
 * that is closing. Node shortens it to a second less than a receiver's Keep-Alive hint.
 */
const IDLE_MS = 4_000;
/** A busy connection is replaced this often, so that a change in DNS takes effect. */
const MAX_AGE_MS = 60_000;
const MAX_IDLE_SOCKETS = 1_024;

export interface PooledRequestOptions extends http.RequestOptions {
  /** Requests share connections only if they have the same key. */
  poolKey: string;
  /** Called when no idle connection has that key. */
  open(): Promise<Socket>;
}

const retired = new WeakSet<Duplex>();

/** Closes a connection once its present exchange is over. */
export function retire(socket: Duplex): void {
  retired.add(socket);
}

/** Kept-alive connections of every kind (plain, TLS, tunnelled) in one agent, under one bound. */
export class ConnectionPool extends http.Agent {
  /** Longest idle first. */
  readonly #idle = new Set<Duplex>();
  readonly #openedAt = new WeakMap<Duplex, number>();
  readonly #maxIdle: number;

  constructor(maxIdle = MAX_IDLE_SOCKETS) {
    super({ keepAlive: true, timeout: IDLE_MS, maxFreeSockets: maxIdle });
    this.#maxIdle = maxIdle;
  }

  override getName(options: PooledRequestOptions): string {
    return options.poolKey;
  }

  override createConnection(
    options: PooledRequestOptions,
    done: (error: Error | null, socket: Duplex) => void,
  ): undefined {
    const opened = (socket: Socket): void => {
      this.#openedAt.set(socket, performance.now());
      socket.once('end', () => this.#dropIfIdle(socket));
      socket.once('close', () => this.#idle.delete(socket));
      readOnAfterReset(socket);
      done(null, socket);
    };
    options.open().then(opened, done as (error: Error) => void);
  }

  override keepSocketAlive(socket: Duplex): boolean {
    if (retired.has(socket) || refusedWrite(socket)) return false;
    if (performance.now() - (this.#openedAt.get(socket) ?? 0) > MAX_AGE_MS) return false;
    // Node's types say void, but it returns false when the receiver's Keep-Alive hint is too short.
    if ((super.keepSocketAlive(socket) as unknown) === false) return false;
    this.#idle.add(socket);
    if (this.#idle.size > this.#maxIdle) {
      // Later, because Node is in the middle of changing its own lists.
      process.nextTick(() => this.#trim());
    }
    return true;
  }

  override reuseSocket(socket: Duplex, request: http.ClientRequest): void {
    this.#idle.delete(socket);
    super.reuseSocket(socket, request);
  }

  #trim(): void {
    for (const socket of this.#idle) {
      if (this.#idle.size <= this.#maxIdle) return;
      this.#dropIfIdle(socket);
    }
  }

  /** Left alone, the agent would go on offering a socket until it has fully closed. */
  #dropIfIdle(socket: Duplex): void {
    if (this.#idle.delete(socket)) socket.destroy().emit('agentRemove');
  }
}
