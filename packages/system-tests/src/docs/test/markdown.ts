import { spawnSync } from 'node:child_process';

export interface Example {
  /** `sh` and `js` are run. A `file` is only written, for later examples to use. */
  kind: 'sh' | 'js' | 'file';
  text: string;
  line: number;
  /** From `title="..."` after the language. */
  title?: string;
}

const REMOTE = String.raw`(?:npx )?hooklane (?:webhooks|call|publish|events|deliveries|retry|replay|cancel|runs|doctor|keys (?:list|create|revoke))\b`;
const CALLS_REMOTE = new RegExp(String.raw`(?:^|[|(;&]\s*)(?:\w+=\S+ )*${REMOTE}`, 'm');
const USES_SDK = /from '(hooklane\/client|bullmq)'/;

/** What may run beside a remote command. Starting a server or a container is left to other tests. */
const PREPARES = /^(curl [^]*?(127\.0\.0\.1|localhost):9292|cat |echo |(export )?(?!HOOKLANE_)\w+=\S*$)/;

/** Splits a script into its statements, by asking the shell where each is complete. */
function statementsOf(script: string): string[] {
  const statements: string[] = [];
  let open = '';
  for (const line of script.split('\n')) {
    open += `${line}\n`;
    if (line.endsWith('\\') || spawnSync('bash', ['-n'], { input: open }).stderr.length > 0) continue;
    statements.push(open.trim());
    open = '';
  }
  if (open) throw new Error(`The shell cannot read this example:\n${open}`);
  return statements;
}

/** A page's fenced blocks, without their indentation. */
export function blocksOf(markdown: string): (Omit<Example, 'kind'> & { language: string })[] {
  return [...markdown.matchAll(/^( *)```(\w*)(?: title="([\w.-]+)")?\n([^]*?)^\1```$/gm)].map((match) => ({
    language: match[2]!,
    title: match[3],
    text: match[4]!.replace(new RegExp(`^${match[1]}`, 'gm'), ''),
    line: markdown.slice(0, match.index).split('\n').length,
  }));
}

/** A page's remote commands and SDK examples, in order, with the files and `curl` calls that they build on. */
export function examplesOf(markdown: string): Example[] {
  const blocks = blocksOf(markdown);
  const isShell = (language: string) => ['sh', 'bash', 'shell'].includes(language);
  if (!blocks.some(({ language, text }) => (isShell(language) ? CALLS_REMOTE : USES_SDK).test(text)))
    return [];

  return blocks.flatMap(({ language, ...block }): Example[] => {
    if (USES_SDK.test(block.text))
      return [
        {
          ...block,
          kind: 'js',
          title: block.title ?? `line-${block.line}.m${language === 'ts' ? 'ts' : 'js'}`,
        },
      ];
    if (!isShell(language)) return block.title ? [{ ...block, kind: 'file' }] : [];
    const kept = statementsOf(block.text).filter((text) => CALLS_REMOTE.test(text) || PREPARES.test(text));
    return kept.length > 0 ? [{ ...block, kind: 'sh', text: kept.join('\n') }] : [];
  });
}

/** Points every URL at a server of the test: the API's default address at `api`, and all others at `receiver`. */
export function withLocalOrigins(text: string, { api, receiver }: { api: string; receiver: string }): string {
  if (/\b(rediss?|postgres(ql)?)(\+\w+)?:\/\//.test(text)) {
    throw new Error('An example that runs must take a database or Redis from DATABASE_URL or REDIS_URL');
  }
  return text.replace(/https?:\/\/[\w.:@[\]-]*[\w]/gi, (origin) =>
    origin.endsWith(':9292') ? api : receiver,
  );
}
