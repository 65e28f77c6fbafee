import { createHash } from 'node:crypto';
import type { Lookup } from './expression.ts';
import { asIs, type Format, formatOfType } from './formats.ts';
import { percentEncode } from './percent.ts';
import { compile, fill, type Template } from './template.ts';
import type { Param } from './url.ts';

export interface RenderedBody {
  text: string;
  contentType: string;
}

const BOUNDARY = /;\s*boundary=(?:"([^"]+)"|([^\s;]+))/i;

export function boundaryIn(contentType: string): string | undefined {
  const [, quoted, bare] = BOUNDARY.exec(contentType) ?? [];
  return quoted ?? bare;
}

/** No content can hold its own hash. It also gives every retry the same bytes. */
function boundaryFor(content: string): string {
  return `hooklane-${createHash('sha256').update(content).digest('hex').slice(0, 40)}`;
}

function withBoundary(contentType: string, boundary: string): string {
  return `${contentType.replace(BOUNDARY, '').replace(/[;\s]$/, '')}; boundary=${boundary}`;
}

/** As browsers write a field's name. */
function escapeName(name: string): string {
  return name.replace(/["\\\r\n]/g, percentEncode);
}

export function multipartOf(fields: Param[], contentType: string): RenderedBody {
  const parts = fields.map(
    ([name, value]) => `\r\nContent-Disposition: form-data; name="${escapeName(name)}"\r\n\r\n${value}\r\n`,
  );
  const boundary = boundaryFor(parts.join(''));
  return {
    text: ['', ...parts, '--\r\n'].join(`--${boundary}`),
    contentType: withBoundary(contentType, boundary),
  };
}

/** For a body whose parts its author has written out, as a file upload needs. */
export function compileMultipart(
  text: string,
  contentType: string,
  boundary: string,
): { template: Template; render(lookup: Lookup): RenderedBody } {
  const delimiter = `--${boundary}`;
  const parts: Format = (marked) =>
    marked.split(delimiter).flatMap((part) => {
      const [head = '', content = ''] = part.split(/\r?\n\r?\n(.*)/s);
      const type = /^content-type:(.*)/im.exec(head)?.[1] ?? '';
      return [
        { text: head, escape: escapeName, holds: 'text' },
        { text: content, escape: asIs, holds: formatOfType(type) },
      ];
    });
  const template = compile(text, parts);
  const count = (within: string): number => within.split(delimiter).length - 1;
  const own = template.reduce((sum, part) => sum + (typeof part === 'string' ? count(part) : 0), 0);
  return {
    template,
    render(lookup) {
      const rendered = fill(template, lookup);
      if (count(rendered) === own) return { text: rendered, contentType };
      // A value holds the author's boundary, so this request gets another.
      const fresh = boundaryFor(rendered);
      const moved = template.map((part) =>
        typeof part === 'string' ? part.replaceAll(delimiter, `--${fresh}`) : part,
      );
      return { text: fill(moved, lookup), contentType: withBoundary(contentType, fresh) };
    },
  };
}
