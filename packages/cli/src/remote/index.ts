import type { Command } from 'commander';
import { addCallCommand } from './call.ts';
import { addDeliveryCommands } from './deliveries.ts';
import { addDoctorCommand } from './doctor.ts';
import { addEventCommands } from './events.ts';
import { addApiKeyCommands } from './keys.ts';
import { addPortalLinkCommands } from './portal-links.ts';
import { addPublishCommand } from './publish.ts';
import { addRunCommands } from './runs.ts';
import { addWebhookCommands } from './webhooks.ts';

/** Whether these arguments call the API, and so need none of the server's code. */
export function isRemote([name = '', subcommand = '']: string[]): boolean {
  if (name === 'keys') return ['list', 'create', 'revoke'].includes(subcommand);
  return [
    'webhooks',
    'call',
    'publish',
    'events',
    'deliveries',
    'retry',
    'replay',
    'portal-links',
    'cancel',
    'runs',
    'doctor',
  ].includes(name);
}

export function addRemoteCommands(program: Command): void {
  addWebhookCommands(program);
  addCallCommand(program);
  addPublishCommand(program);
  addEventCommands(program);
  addDeliveryCommands(program);
  addPortalLinkCommands(program);
  addRunCommands(program);
  addApiKeyCommands(program);
  addDoctorCommand(program);
}
