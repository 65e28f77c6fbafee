import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { packageRoot } from '@hooklane/runtime';
import express, { type RequestHandler } from 'express';
import helmet from 'helmet';

/** The dashboard's files. They hold no data, so they need no key: the page asks for one. */
export function dashboard(): RequestHandler[] {
  const folder = join(packageRoot(), 'dist', 'ui');
  const own = ["'self'"];
  const none = ["'none'"];
  return [
    helmet({
      contentSecurityPolicy: {
        useDefaults: false,
        directives: {
          defaultSrc: none,
          baseUri: none,
          formAction: none,
          frameAncestors: none,
          scriptSrc: own,
          styleSrc: own,
          imgSrc: own,
          fontSrc: own,
          connectSrc: own,
        },
      },
      // Whoever terminates TLS decides that for the whole host.
      strictTransportSecurity: false,
    }),
    express.static(folder, { index: false, redirect: false }),
    page(folder),
  ];
}

/** Every address under /ui that names no file is the one page, which reads its place from the address. */
function page(folder: string): RequestHandler {
  return async (request, response, next) => {
    if (!['GET', 'HEAD'].includes(request.method) || request.path.includes('.')) return next();
    const html = await readFile(join(folder, 'index.html'), 'utf8').catch(() => undefined);
    if (html === undefined) return next();
    // The page names its files by relative paths, which hold behind a proxy's prefix without our knowing it.
    const bare = request.path === '/' && !/^[^?]*\/(\?|$)/.test(request.originalUrl);
    const toFolder = bare ? 'ui/' : '../'.repeat(request.path.split('/').length - 2);
    response
      .set('cache-control', 'no-cache')
      .type('html')
      .send(html.replaceAll('="./', `="./${toFolder}`));
  };
}
