import { join } from 'node:path';
import { packageRoot } from '@hooklane/runtime';
import express, { type RequestHandler } from 'express';
import helmet from 'helmet';

/** The dashboard's files. They hold no data, so they need no key: the page asks for one. */
export function dashboard(): RequestHandler[] {
  const own = ["'self'"];
  const none = ["'none'"];
  return [
    helmet({
      contentSecurityPolicy: {
        useDefaults: false,
        directives: {
          ...{ defaultSrc: none, baseUri: none, formAction: none, frameAncestors: none },
          ...{ scriptSrc: own, styleSrc: own, imgSrc: own, fontSrc: own, connectSrc: own },
        },
      },
      // Whoever terminates TLS decides that for the whole host.
      strictTransportSecurity: false,
    }),
    express.static(join(packageRoot(), 'dist', 'ui')),
  ];
}
