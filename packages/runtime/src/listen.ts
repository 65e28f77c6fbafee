import { once } from 'node:events';
import type { AddressInfo, Server } from 'node:net';
import { StartupError } from './startup-error.ts';

function explain(error: NodeJS.ErrnoException, host: string, port: number, setting: string): string {
  if (error.code === 'EADDRINUSE')
    return `Port ${port} is in use. Stop what uses it, or set ${setting} to another.`;
  if (error.code === 'EACCES') return `This user may not listen on port ${port}. Set ${setting} to another.`;
  const hostSetting = setting.replace('PORT', 'HOST').replace('port', 'host');
  return `Cannot listen on ${host} (${error.code}). Set ${hostSetting} to an address of this machine.`;
}

/** Resolves with a URL that reaches the server from this machine. `setting` names the port's setting. */
export async function listen(server: Server, host: string, port: number, setting: string): Promise<string> {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    throw new StartupError(explain(error as NodeJS.ErrnoException, host, port, setting));
  }
  const bound = server.address() as AddressInfo;
  const address = ['0.0.0.0', '::'].includes(bound.address) ? '127.0.0.1' : bound.address;
  return `http://${address.includes(':') ? `[${address}]` : address}:${bound.port}`;
}
