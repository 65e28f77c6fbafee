const KiB = 1024;
const MiB = 1024 * KiB;

export const LIMITS = {
  eventBytes: MiB,
  batchBytes: 10 * MiB,
  batchEvents: 1000,
  batchDeliveries: 500_000,
  pactBytes: 20 * MiB,
  definitionBytes: 256 * KiB,
  renderedBodyBytes: 4 * MiB,
  urlBytes: 8 * KiB,
  headerBytes: 64 * KiB,
  jsonDepth: 100,
  /** The work that one webhook's rules may do on one event. A step is a character against a unit of a pattern. */
  matchingSteps: 32_000_000,
  /** The characters that one request's filters and `*` paths may read. */
  templateSteps: 32_000_000,
  /** The size of all the compiled patterns in one definition. */
  patternUnits: 20_000,
  /** How much of a request's body an attempt record keeps. */
  recordedBodyChars: 16 * KiB,
  /** How much of a response's body it keeps. */
  responseBytes: 16 * KiB,
  /** How much of a response's body is read for `delivery.successWhen`. */
  judgedBodyBytes: MiB,
  timeoutSeconds: 60,
} as const;

export function formatBytes(bytes: number): string {
  return bytes >= MiB ? `${bytes / MiB} MiB` : `${bytes / KiB} KiB`;
}
