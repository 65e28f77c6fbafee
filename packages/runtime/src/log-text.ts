/** Keeps other people's text from moving the cursor, reversing a line or forging the next one. */
export function escapeControls(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, (character) =>
    character === '\n' ? '\\n' : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** An error's message. A refused connection to a name with several addresses has only its parts' messages. */
export function describeError(error: unknown): string {
  const { message, errors } = Object(error) as Partial<AggregateError>;
  return message || errors?.map(describeError).join('; ') || String(error);
}
