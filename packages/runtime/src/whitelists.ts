import { parseHostWhitelist, type Whitelists } from '@hooklane/core';
import type { Settings } from './settings/load.ts';

export function whitelistsOf({ schemeWhitelist, methodWhitelist, hostWhitelist }: Settings): Whitelists {
  return { schemes: schemeWhitelist, methods: methodWhitelist, hosts: parseHostWhitelist(hostWhitelist) };
}
