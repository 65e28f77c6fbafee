export type Attributes = Record<string, string | number | boolean | undefined>;

export interface SpanOptions {
  kind: 'server' | 'consumer' | 'client';
  /** A `traceparent`. Without one, the span starts a trace. */
  parent?: string;
  /** The `traceparent` of each other trace that this work belongs to. */
  links?: string[];
  attributes?: Attributes;
}

export interface Span {
  /** What to hand on, so that later work becomes this span's child. */
  traceparent: string;
  /** `failure` is a kind of error and never its message, which may quote a payload. */
  end(attributes?: Attributes, failure?: string): void;
}

/** Parents are passed by hand, since an event's trace goes through Postgres and on in another process. */
export interface Tracer {
  start(name: string, options: SpanOptions): Span;
  /** Sends the spans that are left. */
  close(): Promise<void>;
}
