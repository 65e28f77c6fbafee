export const MASK = '**********';

/** Some clients send back fewer or more asterisks than they were shown. */
export function isMask(value: string | null | undefined): boolean {
  return /^\*+$/.test(value ?? '');
}

const SECRET_WORD =
  /authori[sz]ation|authentication|token|secret|passw|passphrase|credential|cookie|(api|access|private|auth|sign(ing|ature)|hmac|encryption)[-_ ]?key/i;

/** Words that are only secret when they end a name: `X-Auth` and `key`, but not `author` or `keyboard`. */
const SECRET_ENDING = /(^|[-_. ])(key|auth|pass|pwd|sig|signature|jwt|session(_?id)?)$/i;

/** Whether any name in a text could be secret. A text that fails this needs no closer look. */
export const MAY_HOLD_SECRET =
  /auth|token|secret|secure|masked|sensitive|pass|pwd|credential|cookie|key|sig|jwt|session|:\/\/[^\s"/@]{1,512}@/i;

/** Whether a header, parameter or member of this name probably holds a credential. */
export function isSecretName(name: string): boolean {
  return SECRET_WORD.test(name) || (SECRET_ENDING.test(name) && !/idempotency/i.test(name));
}
