import { open } from 'node:fs/promises';
import { decodeText } from '@hooklane/core';
import { InputError, located } from './failure.ts';

export interface Input {
  /** What messages call it. */
  name: string;
  /** In bytes, unless it is a stream. */
  size?: number;
  chunks: AsyncIterable<Buffer>;
}

const CHUNK_BYTES = 1024 * 1024;

const CAUSES: Record<string, string> = { ENOENT: 'there is no such file', EACCES: 'permission is denied' };

/** A file, or standard input for `-`. */
export async function openInput(path: string): Promise<Input> {
  if (path === '-') {
    if (process.stdin.isTTY)
      throw new InputError('Standard input is a terminal: name a file, or pipe one in');
    return { name: 'standard input', chunks: process.stdin };
  }
  const file = await open(path).catch(({ code = '', message }: NodeJS.ErrnoException) => {
    throw new InputError(`Cannot read ${path}: ${CAUSES[code] ?? message}`);
  });
  const stats = await file.stat();
  if (stats.isDirectory()) {
    await file.close();
    throw new InputError(`Cannot read ${path}: it is a folder`);
  }
  const size = stats.isFile() ? stats.size : undefined;
  return { name: path, size, chunks: file.createReadStream({ highWaterMark: CHUNK_BYTES }) };
}

/** Decodes a whole file and hands it to `parse`. A fault is named after the file. */
export async function readInput<T>(path: string, parse: (text: string) => T | Promise<T>): Promise<T> {
  const { name, chunks } = await openInput(path);
  const all: Buffer[] = [];
  for await (const chunk of chunks) all.push(chunk);
  try {
    return await parse(decodeText(Buffer.concat(all)));
  } catch (error) {
    throw located(name, error);
  }
}
