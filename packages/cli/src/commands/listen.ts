import { createServer, type IncomingMessage } from 'node:http';
import type { Command } from 'commander';
import { verifySignature } from '@hooklane/core';
import { escapeControls, listen, shutdownSignal, whenAborted } from '@hooklane/runtime';
import { wholeNumber } from '../options.ts';

export const LISTEN_PORT = 9294;

/** Twice the largest body that Hooklane sends. */
const MAX_BODY_BYTES = 8 * 1024 * 1024;

interface ListenOptions {
  host: string;
  port: number;
  status: number;
  secret?: string;
}

function verdict({ headers }: IncomingMessage, body: Buffer, secret: string | undefined): string {
  if (secret === undefined) return 'not checked (no --secret)';
  const signature = verifySignature({ headers, body, secret });
  if (!signature) return 'none found';
  return `${signature.valid ? 'valid' : 'INVALID'} (${signature.scheme})`;
}

function describeRequest(request: IncomingMessage, body: Buffer, secret: string | undefined): string {
  const lines = [
    `${new Date().toISOString()} ${request.method} ${request.url}`,
    ...Object.entries(request.headers).map(([name, value]) => `${name}: ${String(value)}`),
    '',
    ...(body.length > 0 ? [...body.toString().split(/\r?\n/), ''] : []),
    `Signature: ${verdict(request, body, secret)}`,
  ];
  return `\n${lines.map(escapeControls).join('\n')}`;
}

async function receive({ host, port, status, secret }: ListenOptions): Promise<void> {
  const shutdown = shutdownSignal();
  const server = createServer((request, response) => {
    const chunks: Buffer[] = [];
    let size = 0;
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size <= MAX_BODY_BYTES) chunks.push(chunk);
    });
    request.on('end', () => {
      const fits = size <= MAX_BODY_BYTES;
      console.log(
        fits ? describeRequest(request, Buffer.concat(chunks), secret) : `\nRefused a body of ${size} bytes.`,
      );
      response.writeHead(fits ? status : 413).end();
    });
  });
  console.log(`The receiver is ready at ${await listen(server, host, port, '--port')}`);
  await whenAborted(shutdown);
  server.close().closeAllConnections();
}

export function addListenCommand(program: Command): void {
  program
    .command('listen')
    .description('run a local receiver that prints each request')
    .option('--secret <secret>', "check each request's signature against the webhook's secret or public key")
    .option('--port <port>', 'the port; 0 takes any free one', wholeNumber(0, 65_535), LISTEN_PORT)
    .option('--host <address>', 'the address', '127.0.0.1')
    .option(
      '--status <code>',
      'the status to answer with; try 500 to see retries',
      wholeNumber(200, 599),
      200,
    )
    .action(receive);
}
