import { stringEnd, valueEnd } from '../json/index.ts';
import { isSecretName } from './names.ts';

const LABEL = /^(parameter|variable)?_?(key|name)$/i;
const VALUE = /^(parameter|variable)?_?value$/i;
const FLAG = /^(secured?|masked|secret|is_?secret|sensitive)$/i;

/** `PACT_URL`, `S3_BUCKET` or `deployToken`, but not `sk_live_4eC39HqLyjW`. */
const LOOKS_LIKE_NAME = /^"([A-Za-z]{1,20}\d{0,2}([-_. ]|(?="))){1,8}"$/;

interface Member {
  name: string;
  /** Where its value starts. */
  start: number;
}

/**
 * CI services take variables as `{"key": NAME, "value": VALUE}`, where the key is no secret and says whether
 * the value is one. Gives that verdict for each such member, by where its value starts.
 */
export function judgePairs(text: string): Map<number, boolean> {
  const isSecret = new Map<number, boolean>();
  if (!/value"\s*:/i.test(text)) return isSecret;
  const valueOf = ({ start }: Member): string => {
    const head = text.slice(start, start + 200);
    return head.slice(0, valueEnd(head, 0)).trim();
  };

  function judge(members: Member[] = []): void {
    const value = members.find(({ name }) => VALUE.test(name));
    if (!value) return;
    const labels = members.filter(({ name }) => LABEL.test(name));
    const flagged = members.some((member) => FLAG.test(member.name) && valueOf(member) === 'true');
    if (flagged || labels.some((label) => isSecretName(valueOf(label).slice(1, -1))))
      isSecret.set(value.start, true);
    for (const label of labels) if (LOOKS_LIKE_NAME.test(valueOf(label))) isSecret.set(label.start, false);
  }

  const open: Member[][] = [];
  const colon = /\s{0,20}:\s{0,20}/y;
  for (let at = 0; at < text.length; at++) {
    if (text[at] === '{') open.push([]);
    else if (text[at] === '}') judge(open.pop());
    else if (text[at] === '"') {
      const end = (colon.lastIndex = stringEnd(text, at));
      if (colon.test(text)) open.at(-1)?.push({ name: text.slice(at + 1, end - 1), start: colon.lastIndex });
      at = end - 1;
    }
  }
  // The text may have been cut short.
  open.forEach((members) => judge(members));
  return isSecret;
}
