import { STATUS_CODES } from 'node:http';
import { type GuestFailures, JSON_TYPE } from '@hooklane/api/host';
import { Strict } from '@hooklane/core';
import { Type } from '@sinclair/typebox';

export const PREFIX = '/api/v1';

/** Where Svix's code is not the status's name. */
const CODES: Record<number, string> = {
  401: 'authentication_failed',
  403: 'insufficient_access',
  413: 'payload_too_large',
  500: 'server_error',
};

const Fault = Strict({ loc: Type.Array(Type.String()), msg: Type.String(), type: Type.String() });

export const failures: GuestFailures = {
  prefix: PREFIX,
  unknownRoute: "The routes of Svix's hosted product are not offered here",

  schema: Type.Union(
    [Strict({ code: Type.String(), detail: Type.String() }), Strict({ detail: Type.Array(Fault) })],
    { title: 'SvixError' },
  ),

  reply({ status, message, errors, inQuery, headers }) {
    if (!errors) {
      const code = CODES[status] ?? STATUS_CODES[status]?.toLowerCase().replaceAll(' ', '_');
      return { status, headers, type: JSON_TYPE, body: { code, detail: message } };
    }
    const detail = Object.entries(errors).flatMap(([field, messages]) =>
      messages.map((text) => ({
        loc: [inQuery ? 'query' : 'body', ...(field === 'body' ? [] : field.split('.'))],
        msg: `${field} ${text}`,
        type: text === 'is missing' ? 'value_error.missing' : 'value_error',
      })),
    );
    return { status: 422, type: JSON_TYPE, body: { detail } };
  },
};
