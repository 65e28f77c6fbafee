import { counted } from './output.ts';

export interface Progress {
  /** `fraction` is undefined for a stream, whose end nobody knows. */
  show(count: number, fraction?: number): void;
  /** Frees the line for other output. */
  clear(): void;
}

const BAR = 30;

/** Draws on a terminal only, so that logs and pipes stay clean. */
export function createProgress(
  stream: Pick<NodeJS.WriteStream, 'isTTY' | 'columns' | 'write'>,
  one = 'event',
  many?: string,
): Progress {
  const draw = (line: string): void => {
    if (stream.isTTY) stream.write(`\r\x1b[K${line.slice(0, (stream.columns || 80) - 1)}`);
  };
  return {
    show(count, fraction) {
      if (fraction === undefined) return draw(counted(count, one, many));
      const done = Math.min(fraction, 1);
      const bar = '█'.repeat(Math.floor(done * BAR)).padEnd(BAR, '░');
      draw(`${bar} ${String(Math.floor(done * 100)).padStart(3)}%  ${counted(count, one, many)}`);
    },
    clear: () => draw(''),
  };
}
