import { isJson, stringEnd, valueEnd } from '../json/index.ts';
import { mapValues } from '../records.ts';
import { percentDecode, percentEncode } from '../templates/percent.ts';
import { isSecretName, MASK, MAY_HOLD_SECRET } from './names.ts';
import { judgePairs } from './pairs.ts';

/** Masking every "a" would hide nothing and ruin the text. */
const SHORTEST_SECRET = 4;
const MOST_SECRETS = 500;

const JSON_NAME = /"([^"\\]{1,100})"\s{0,20}:\s{0,20}/g;

/** Other ways to name a value. Each captures what comes before it, the name, and the value. */
const NAMED_VALUES = [
  /((?:^|[?&;])([\w.%[\]-]{1,100})=)([^&\s"'<\\]+)/g,
  /(<([\w:.-]{1,100})(?:\s[^<>]{0,200})?>)((?:<!\[CDATA\[)?[^<]+)/g,
  /(\s([\w:.-]{1,100})=["'])([^"'<]+)/g,
  /(\sname=["']([\w.-]{1,100})["']\s{1,20}value=["'])([^"'<]+)/g,
  // A part of a multipart body, and JSON in a form's field.
  /(; name="([^"\r\n]{1,100})"\r\n\r\n)([^\r]+)/g,
  /(%22([\w.-]{1,100})%22%3A%22)((?:(?!%22)[^&])+)/g,
  // JSON inside a JSON string.
  /(\\"([\w.-]{1,100})\\": ?\\")([^"\\]+)/g,
];

const URL_CREDENTIALS = /(:\/\/)([^\s"/@]{1,512})(?=@)/g;

/** A likely token in a path, which not even a manager needs to see. Others see only what `safeUrl` leaves. */
const PATH_TOKEN = /(?<=\/)(?=[^/]*[a-z])(?=[^/]*[A-Z])(?=[^/]*\d)[\w:-]{24,}(?=\/|$)/g;

/**
 * Masks the secrets of one request. It remembers each value that it masks by name, so that it can also
 * mask that value where it has no name, as when a receiver echoes it.
 */
export class Redactor {
  readonly #secrets = new Set<string>();

  learn(...secrets: (string | undefined)[]): void {
    for (const secret of secrets) {
      if (secret === undefined || secret.length < SHORTEST_SECRET || this.#secrets.size >= MOST_SECRETS)
        continue;
      const escaped = JSON.stringify(secret).slice(1, -1);
      const encoded = percentEncode(secret);
      for (const form of [
        secret,
        escaped,
        escaped.replaceAll('/', '\\/'),
        encoded,
        encoded.replaceAll('%20', '+'),
      ]) {
        this.#secrets.add(form);
      }
    }
  }

  headers(headers: Record<string, string>): Record<string, string> {
    return mapValues(headers, (value, name) => {
      if (!isSecretName(name)) return this.named(value);
      // A receiver may echo `Bearer abc` as just `abc`.
      this.learn(value, /^\w+ (\S+)$/.exec(value)?.[1]);
      return MASK;
    });
  }

  url(url: string): string {
    const [, origin = '', path = '', query = ''] = /^(.*?\/\/[^/?]*)?([^?]*)(.*)$/s.exec(url) ?? [];
    return this.named(origin) + path.replace(PATH_TOKEN, (token) => this.#hide(token)) + this.named(query);
  }

  /** Masks the values whose names look secret, in JSON, XML, a form or a URL, whole or cut short. */
  named(text: string): string {
    if (!MAY_HOLD_SECRET.test(text)) return text;
    return NAMED_VALUES.reduce(
      (masked, pattern) =>
        masked.replace(pattern, (whole, before: string, name: string, value: string) =>
          isSecretName(name) && value.trim() ? before + this.#hide(value) : whole,
        ),
      this.#jsonMembers(text),
    ).replace(URL_CREDENTIALS, (_, before: string, credentials: string) => {
      // Without a password, the name is the credential.
      if (credentials.endsWith(':')) return `${before}${this.#hide(credentials.slice(0, -1))}:`;
      const colon = credentials.indexOf(':') + 1;
      return before + credentials.slice(0, colon) + this.#hide(credentials.slice(colon));
    });
  }

  /** Masks every value learnt so far. A text that was `cut` may end in the first part of one. */
  known(text: string, cut = false): string {
    if (this.#secrets.size === 0) return text;
    const secrets = [...this.#secrets].sort((a, b) => b.length - a.length);
    const masked = secrets.reduce((result, secret) => result.replaceAll(secret, MASK), text);
    for (const secret of cut ? secrets : []) {
      const head = secret.slice(0, SHORTEST_SECRET);
      for (
        let at = masked.indexOf(head, masked.length - secret.length);
        at !== -1;
        at = masked.indexOf(head, at + 1)
      ) {
        if (secret.startsWith(masked.slice(at))) return masked.slice(0, at) + MASK;
      }
    }
    return masked;
  }

  #hide(value: string): string {
    this.learn(value, percentDecode(value), percentDecode(value.replaceAll('+', ' ')));
    return MASK;
  }

  #jsonMembers(text: string): string {
    const names = new RegExp(JSON_NAME);
    const pairs = judgePairs(text);
    let masked = '';
    let copied = 0;
    for (let match = names.exec(text); match; match = names.exec(text)) {
      const start = names.lastIndex;
      if (!(pairs.get(start) ?? isSecretName(match[1] as string))) continue;
      names.lastIndex = valueEnd(text, start);
      const value = text.slice(start, names.lastIndex);
      if (/^(true|false|null)?\s*$/.test(value)) continue;
      this.#learnJson(value);
      masked += `${text.slice(copied, start)}"${MASK}"`;
      copied = names.lastIndex;
    }
    return masked + text.slice(copied);
  }

  #learnJson(value: string): void {
    if (!value.includes('"')) this.learn(value.trim());
    for (let quote = value.indexOf('"'); quote !== -1 && this.#secrets.size < MOST_SECRETS;) {
      const end = stringEnd(value, quote);
      const literal = value.slice(quote, end);
      if (value[end] !== ':' && isJson(literal)) this.learn(JSON.parse(literal) as string);
      quote = value.indexOf('"', end);
    }
  }
}
