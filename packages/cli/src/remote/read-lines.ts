import { decodeText, detectEncoding, formatBytes, LIMITS } from '@hooklane/core';

/** A line that cannot be read has a `fault`, and does not stop those after it. */
export type Line = { number: number } & ({ text: string; fault?: undefined } | { fault: string });

const [LF, CR] = [0x0a, 0x0d];

interface Encoding {
  name: string;
  /** The bytes in a code unit. */
  width: number;
  unitAt(bytes: Buffer, at: number): number;
  /** Goes before each line, to tell `decodeText` what it is. */
  mark: Buffer;
}

function encodingOf(start: Buffer): Encoding {
  const name = detectEncoding(start) ?? 'utf-8';
  if (name === 'utf-8')
    return { name, width: 1, unitAt: (bytes, at) => bytes[at]!, mark: Buffer.from('\uFEFF') };
  const width = name.startsWith('utf-16') ? 2 : 4;
  const order = name.endsWith('le') ? 'LE' : 'BE';
  const mark = Buffer.alloc(width);
  mark[`writeUInt${order}`](0xfeff, 0, width);
  return { name, width, mark, unitAt: (bytes, at) => bytes[`readUInt${order}`](at, width) };
}

/** Takes bytes in any pieces, and gives the lines that each piece completes. It holds one line at most. */
function createSplitter({ name, width, unitAt, mark }: Encoding): {
  take(chunk: Buffer): Line[];
  end(): Line[];
} {
  // Twice the limit leaves room for the spaces between tokens, which are not sent.
  const longest = 2 * width * LIMITS.eventBytes;
  let parts: Buffer[] = [];
  let length = 0;
  let number = 0;
  let previous = 0;
  let halfUnit: Buffer = Buffer.alloc(0);

  function keep(part: Buffer): void {
    length += part.length;
    if (length <= longest) parts.push(part);
  }

  function finishLine(): Line {
    const [bytes, fits] = [Buffer.concat([mark, ...parts]), length <= longest];
    [parts, length] = [[], 0];
    number++;
    if (!fits)
      return { number, fault: `The event is larger than the limit of ${formatBytes(LIMITS.eventBytes)}` };
    try {
      return { number, text: decodeText(bytes).replace(/^\uFEFF/, '') };
    } catch {
      return { number, fault: `The text is not valid ${name.toUpperCase()}: save the file as UTF-8` };
    }
  }

  return {
    take(chunk) {
      const bytes = Buffer.concat([halfUnit, chunk]);
      const whole = bytes.length - (bytes.length % width);
      const lines: Line[] = [];
      let start = 0;
      for (let at = 0; at < whole; at += width) {
        const unit = unitAt(bytes, at);
        if (unit === LF || unit === CR) {
          keep(bytes.subarray(start, at));
          if (unit === CR || previous !== CR) lines.push(finishLine());
          start = at + width;
        }
        previous = unit;
      }
      keep(bytes.subarray(start, whole));
      halfUnit = bytes.subarray(whole);
      return lines;
    },
    end() {
      keep(halfUnit);
      return length > 0 ? [finishLine()] : [];
    },
  };
}

/** The lines of a text of any size and any encoding that `decodeText` detects, a group for each chunk. */
export async function* readLines(
  chunks: AsyncIterable<Buffer>,
): AsyncGenerator<{ lines: Line[]; bytesRead: number }> {
  let splitter: ReturnType<typeof createSplitter> | undefined;
  let unread: Buffer = Buffer.alloc(0);
  let bytesRead = 0;
  for await (const chunk of chunks) {
    bytesRead += chunk.length;
    unread = splitter ? chunk : Buffer.concat([unread, chunk]);
    // A byte-order mark has up to four bytes.
    if (bytesRead >= 4)
      yield { lines: (splitter ??= createSplitter(encodingOf(unread))).take(unread), bytesRead };
  }
  const short = splitter ? [] : (splitter = createSplitter(encodingOf(unread))).take(unread);
  yield { lines: [...short, ...splitter.end()], bytesRead };
}
