// The destination for webhooks that have a `request`. It owns dialects, status codes and transcripts.
import {
  answerOfExchange,
  batchItemBytes,
  buildBatchRequest,
  buildRequest,
  type BuiltRequest,
  type Delivery,
  type Exchange,
  messageOf,
  parseNetworks,
  type RetryPolicy,
  transcribe,
  type Webhook,
} from '@hooklane/core';
import { traceAttempt, VERSION, whitelistsOf } from '@hooklane/runtime';
import type { Context } from '../context.ts';
import { contextBytes } from '../sending/secure-contexts.ts';
import { createSender } from '../sending/sender.ts';
import type { Destination, Message, Reply } from './destination.ts';

/** A body is held as bytes, and as text that may take two bytes for each character. */
const COPIES = 3;

/** What one variable of a template takes once it is compiled. */
const VARIABLE_BYTES = 1024;

export function createHttpDestination({ settings, tracer }: Context): Destination {
  const sender = createSender({
    whitelists: whitelistsOf(settings),
    allowedNetworks: parseNetworks(settings.allowedNetworks),
    showResponses: settings.showResponses,
    proxy: settings.proxy,
    extraCaCertificates: settings.extraCaCertificates,
  });

  function prepare(webhook: Webhook, policy: RetryPolicy, deliveries: Delivery[]): Message {
    function replyOf(exchange: Exchange, request?: BuiltRequest): Reply {
      const { successCodes } = policy;
      const answer = answerOfExchange(exchange, webhook, {
        successCodes,
        count: deliveries.length,
        now: Date.now(),
      });
      return {
        answers: deliveries.map(() => answer),
        statusCode: exchange.response?.status,
        errorKind: exchange.error?.kind,
        transcript: request ? transcribe(webhook, request, exchange) : {},
      };
    }

    let request: BuiltRequest;
    try {
      request = webhook.delivery?.batch
        ? buildBatchRequest(webhook, deliveries, Date.now(), VERSION)
        : buildRequest(webhook, deliveries[0] as Delivery, Date.now(), VERSION);
    } catch (error) {
      // Rendering is pure, so whatever stops it now would stop it on every retry.
      return {
        bytes: 0,
        send: async () => replyOf({ error: { kind: 'template', message: messageOf(error) } }),
      };
    }

    const headerBytes = Object.values(request.headers).reduce((sum, { length }) => sum + length, 0);
    return {
      bytes: COPIES * (headerBytes + (request.body?.length ?? 0)),
      async send({ signal, confirm, reserve }) {
        const reserveCopies = (bytes: number): boolean => reserve(COPIES * bytes);
        const options = { timeoutMs: policy.requestTimeoutMs, signal, confirm, reserve: reserveCopies };
        const send = (): Promise<Exchange> => sender.send(request, options);
        return replyOf(await traceAttempt(tracer, { webhook, deliveries, request }, send), request);
      },
    };
  }

  return {
    channelTo: (webhook, policy) => ({
      address: webhook.request.url,
      bytes:
        contextBytes(webhook.request.tls) +
        VARIABLE_BYTES * (JSON.stringify(webhook.request).split('${').length - 1),
      sizeInBatch: (delivery) => batchItemBytes(webhook, delivery),
      prepare: (deliveries) => prepare(webhook, policy, deliveries),
    }),
    close: sender.close,
  };
}
