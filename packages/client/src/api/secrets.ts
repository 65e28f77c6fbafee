// Generated from the OpenAPI document by `npm run docs:openapi`.

export interface Secret {
  secret: string;
}
