import type { Command } from 'commander';
import { type JsonText, RawJson, readJson, toJson } from '@hooklane/core';
import { notEmpty } from './command.ts';
import { located } from './failure.ts';
import { readInput } from './input.ts';

export interface EventOptions {
  payload?: string;
  id?: string;
  target?: string;
  orderingKey?: string;
  silent?: boolean;
  secure?: boolean;
}

export const EVENT_OPTIONS = ['payload', 'id', 'target', 'orderingKey', 'silent', 'secure'];

export function withEventOptions(command: Command): Command {
  return command
    .option('--payload <json>', "the event's payload: JSON, @FILE, or @- for standard input")
    .option('--id <id>', "the event's id", notEmpty)
    .option('--target <target>', "the event's tenant or object", notEmpty)
    .option('--ordering-key <key>', 'on an ordered webhook, order holds within each key', notEmpty)
    .option('--silent', 'flag it as an event that should notify nobody')
    .option('--secure', 'flag it as an event whose details need a secure channel');
}

async function readPayload(given: string): Promise<JsonText> {
  if (given.startsWith('@')) return readInput(given.slice(1), readJson);
  try {
    return readJson(given);
  } catch (error) {
    throw located('--payload', error);
  }
}

export async function eventFrom(
  name: string,
  { payload, id, target, orderingKey, silent, secure }: EventOptions,
): Promise<JsonText> {
  const given = payload === undefined ? undefined : new RawJson(await readPayload(payload));
  return toJson({ id, name, target, payload: given, orderingKey, silent, secure });
}
