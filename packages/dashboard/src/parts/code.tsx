import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { indented, indentedTokens } from '../json/indent.ts';
import { isJson } from '../json/text.ts';
import { CopyButton } from './button.tsx';

/** Past this many characters, an element for each token would make the page slow. */
const MOST_COLOURED = 50_000;

/** Text to read and copy. JSON is indented for reading, and copied as it was written. */
export function Code({ text, what }: { text: string; what: string }): JSX.Element {
  const content = useMemo(() => {
    if (!isJson(text)) return text;
    if (text.length > MOST_COLOURED) return indented(text);
    return indentedTokens(text).map(({ text, kind }) => (kind ? <span class={kind}>{text}</span> : text));
  }, [text]);
  return (
    <div class="code">
      <pre tabIndex={0} role="group" aria-label={what}>
        {content}
      </pre>
      <CopyButton text={text} what={what} />
    </div>
  );
}

export function Copyable({ text, what }: { text: string; what: string }): JSX.Element {
  return (
    <span class="copyable">
      <code>{text}</code>
      <CopyButton text={text} what={what} />
    </span>
  );
}
