// What an API answers to every GET that its links lead to, and how a later release's answers may differ.
import { parse } from 'lossless-json';

/** The admin key, one that may only read, and one that manages the target `acme`. */
export type Keys = Record<'admin' | 'reader' | 'tenant', string>;
type Caller = keyof Keys;

export interface Answer {
  path: string;
  /** All those who got this answer. */
  callers: Caller[];
  status: number;
  type: string;
  text: string;
}

/** Only ever written into links. */
export const BASE_URL = 'http://hooklane.invalid';

const MASK = '**********';

/** They follow the clock, and not what is stored. */
const OF_THE_MOMENT = ['workers', 'liveWorkers', 'series'];

async function ask(url: string, key: string, path: string) {
  const response = await fetch(url + path, { headers: { authorization: `Bearer ${key}` } });
  let text = await response.text();
  if (path.startsWith('/stats')) {
    text = JSON.stringify(JSON.parse(text), (name, value) =>
      OF_THE_MOMENT.includes(name) ? undefined : value,
    );
  }
  return { status: response.status, type: response.headers.get('content-type') ?? '', text };
}

/** Asks for `paths` and all that they link to, as each caller. */
export async function crawl(url: string, keys: Keys, paths: string[]): Promise<Answer[]> {
  const answers: Answer[] = [];
  const found = new Set(paths);
  for (const path of found) {
    for (const [caller, key] of Object.entries(keys) as [Caller, string][]) {
      const answer = await ask(url, key, path);
      // A refusal is the access rules' doing, and is kept only as proof that the key is still a limited one.
      if (answer.status >= 400 && !paths.includes(path)) continue;
      const same = answers.find((other) => other.path === path && other.text === answer.text);
      if (same) same.callers.push(caller);
      else answers.push({ path, callers: [caller], ...answer });
      for (const [, link] of answer.text.matchAll(new RegExp(`"href":"${BASE_URL}(/[^"{]+)"`, 'g'))) {
        if (!link!.startsWith('/doc/')) found.add(link!);
      }
    }
  }
  return answers;
}

/** A line for each value of `before` that `after` has changed or lost. A new member is no change. */
export function changesIn(before: any, after: any, mayMask: boolean, at = ''): string[] {
  const isPlain = (value: any) => value === null || typeof value !== 'object';
  if (isPlain(before) || isPlain(after) || Array.isArray(before) !== Array.isArray(after)) {
    if (before === after || (mayMask && isMaskingOf(before, after))) return [];
    return [`${at}: ${JSON.stringify(before)} became ${JSON.stringify(after)}`];
  }
  if (Array.isArray(before) && before.length !== after.length) {
    return [`${at}: ${before.length} items became ${after.length}`];
  }
  return Object.keys(before).flatMap((name) =>
    changesIn(before[name], after[name], mayMask, `${at}.${name}`),
  );
}

/** Whether `after` is `before` with parts of its lines masked, and no other change. */
function isMaskingOf(before: unknown, after: unknown): boolean {
  if (typeof before !== 'string' || typeof after !== 'string') return false;
  const shown = after.split(MASK).map((part) => part.replace(/[^\w\s]/g, '\\$&'));
  return new RegExp(`^${shown.join('.+')}$`).test(before);
}

/** Asks again for all of `answers`, and gives a line for each change. */
export async function changedAnswers(url: string, keys: Keys, answers: Answer[]): Promise<string[]> {
  // Numbers keep their digits, as objects that are compared like any other.
  const read = ({ status, type, text }: Omit<Answer, 'path' | 'callers'>): any => ({
    status,
    type,
    body: type.includes('json') ? parse(text) : text,
  });
  const changes: string[] = [];
  for (const { path, callers, ...answer } of answers) {
    for (const caller of callers) {
      const after = read(await ask(url, keys[caller], path));
      // A reader, and whoever reads a log, sees of a URL only what is safe.
      const mayMask = caller === 'reader' || path.endsWith('/logs');
      changes.push(...changesIn(read(answer), after, mayMask, `${caller} GET ${path} `));
    }
  }
  return changes;
}
