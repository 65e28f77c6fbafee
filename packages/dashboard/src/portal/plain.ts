const FOR_OPERATORS = /HOOKLANE_|\/doc\/|request\.tls/;

/** The API speaks to operators. This says the same to their customers, who can change no setting. */
export function plain(message: string): string {
  return message
    .split(/(?<=\.) /)
    .filter((sentence, index) => index === 0 || !FOR_OPERATORS.test(sentence))
    .join(' ')
    .replace(
      /^scheme must be (.*)\./,
      (_, schemes: string) => `must start with ${schemes.replace(', ', ':// or ')}://`,
    )
    .replace(/^host must be in the whitelist.*/, 'is not among the hosts that we may call')
    .replace(/\b([Tt])he receiver\b/g, (_, first) => (first === 'T' ? 'Your server' : 'your server'))
    .replace(/\b([Tt]he|[Tt]his) webhook\b/g, '$1 endpoint')
    .replace(/\.$/, '');
}
