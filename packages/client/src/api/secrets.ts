// Generated from the OpenAPI document by `npm run docs:openapi`.

export interface Secret {
  secret?: string;
  /** In place of the secret, for Ed25519. */
  publicKey?: string;
}
