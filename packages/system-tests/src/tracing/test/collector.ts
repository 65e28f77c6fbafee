import { type Receiver, startReceiver, waitFor } from '@hooklane/testkit';

export interface CollectedSpan {
  service: string;
  name: string;
  traceId: string;
  spanId: string;
  parentSpanId?: string;
  attributes: Record<string, unknown>;
  links: { traceId: string; spanId: string }[];
  failed: boolean;
}

export interface Collector extends Receiver {
  spans(): CollectedSpan[];
  /** Waits for the span that a `traceparent` names and for `length - 1` ancestors. The oldest comes first. */
  chainTo(traceparent: unknown, length: number): Promise<CollectedSpan[]>;
}

const plain = (attributes: any[] = []) =>
  Object.fromEntries(attributes.map(({ key, value }) => [key, Object.values(value)[0]]));

/** Takes OTLP in its JSON form. */
export async function startCollector(): Promise<Collector> {
  const receiver = await startReceiver();
  const spans = (): CollectedSpan[] =>
    receiver
      .requestsTo('/v1/traces')
      .flatMap(({ text }) => JSON.parse(text).resourceSpans)
      .flatMap(({ resource, scopeSpans }) =>
        scopeSpans[0].spans.map((span: any) => ({
          ...span,
          service: plain(resource.attributes)['service.name'],
          attributes: plain(span.attributes),
          failed: span.status.code === 2,
        })),
      );

  function chainTo(traceparent: unknown, length: number) {
    const [, trace, last] = String(traceparent).split('-');
    return waitFor(
      () => {
        const find = (id?: string) =>
          spans().find(({ traceId, spanId }) => traceId === trace && spanId === id);
        const chain: CollectedSpan[] = [];
        for (let span = find(last); span; span = find(span.parentSpanId)) chain.unshift(span);
        return chain.length >= length && chain;
      },
      { message: `${length} spans up to ${traceparent}` },
    );
  }
  return Object.assign(receiver, { spans, chainTo });
}
