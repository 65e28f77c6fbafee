import { type Command, InvalidArgumentError } from 'commander';
import type { Client, NewPortalLink } from '@hooklane/client';
import { commandGroup, id, notEmpty, type Output, remoteCommand } from './command.ts';
import { printListing } from './listings.ts';
import { print, printJson, time, warn } from './output.ts';

const UNIT_SECONDS: Record<string, number> = { s: 1, m: 60, h: 3600, d: 86_400 };

function seconds(text: string): number {
  const [, amount, unit] = /^(\d{1,9}(?:\.\d+)?)([smhd])?$/.exec(text) ?? [];
  if (!amount) throw new InvalidArgumentError('It takes a duration such as 90s, 15m, 2h or 7d.');
  return Math.round(Number(amount) * UNIT_SECONDS[unit ?? 's']!);
}

async function create(
  client: Client,
  target: string,
  {
    expiresIn,
    readOnly,
    dialect,
    json,
  }: Output & Pick<NewPortalLink, 'readOnly' | 'dialect'> & { expiresIn?: number },
): Promise<void> {
  const link = await client.portalLinks.create({ target, expiresInSeconds: expiresIn, readOnly, dialect });
  if (json) return printJson(link);
  // The URL alone goes to standard output, so that a shell can capture it.
  warn(`Created the link ${link.id}, which works until ${time(link.expiresAt)}. It is shown only this once:`);
  print(link.url);
}

function list(client: Client, options: Output & { target?: string }): Promise<void> {
  return printListing(
    client.portalLinks.list({ target: options.target, limit: 1000 }),
    {
      noun: 'links',
      head: ['ID', 'ACCESS', 'EXPIRES', 'MADE BY', 'TARGET'],
      row: (link) => [
        link.id,
        link.readOnly ? 'read' : 'manage',
        time(link.expiresAt),
        link.createdBy,
        link.target,
      ],
    },
    options,
  );
}

async function revoke(client: Client, linkId: string, { json }: Output): Promise<void> {
  await client.portalLinks.revoke(linkId);
  if (json) printJson({ id: linkId, result: 'revoked' });
  else print(`Revoked ${linkId}.`);
}

export function addPortalLinkCommands(program: Command): void {
  const links = commandGroup(program, 'portal-links', "manage links to customers' portals");
  remoteCommand(links, 'create', 'create a link, and print its URL', create)
    .argument('<target>', 'the customer', notEmpty)
    .option('--expires-in <duration>', 'how long it works, up to 7d (default: 1h)', seconds)
    .option('--read-only', 'it changes nothing, and shows no secret')
    .option('--dialect <dialect>', 'of the endpoints that its page adds (default: standard)');
  remoteCommand(links, 'list', 'list the links that have not expired', list).option(
    '--target <target>',
    'only those of one customer',
    notEmpty,
  );
  remoteCommand(links, 'revoke', 'revoke a link', revoke).argument('<id>', 'its id', id);
}
