// The two pages. Their files hold no data, so they need no key: each page brings its own.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { packageRoot, type Settings } from '@hooklane/runtime';
import express, { type RequestHandler } from 'express';
import helmet from 'helmet';

interface Site {
  /** Its folder in dist/, which is also where it is mounted. */
  name: string;
  /** The origins that may show it in a frame. */
  embedders?: string[];
  imageSources?: string[];
  /** Text for each `{{name}}` in its HTML. */
  values?: Record<string, string>;
}

export function dashboard(): RequestHandler[] {
  return serve({ name: 'ui' });
}

export function portal({
  portalName,
  portalColour,
  portalLogo = '',
  portalOrigins,
}: Settings): RequestHandler[] {
  return serve({
    name: 'portal',
    embedders: portalOrigins,
    imageSources: ['data:', ...(portalLogo.startsWith('http') ? [new URL(portalLogo).origin] : [])],
    values: { name: portalName, colour: portalColour, logo: portalLogo },
  });
}

function serve(site: Site): RequestHandler[] {
  const { name, embedders, imageSources = [] } = site;
  const folder = join(packageRoot(), 'dist', name);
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
          frameAncestors: embedders ?? none,
          scriptSrc: own,
          styleSrc: own,
          imgSrc: [...own, ...imageSources],
          fontSrc: own,
          connectSrc: own,
        },
      },
      // That header cannot name an origin.
      xFrameOptions: embedders ? false : { action: 'deny' },
      // Whoever terminates TLS decides that for the whole host.
      strictTransportSecurity: false,
    }),
    page(folder, site),
    express.static(folder, { index: false, redirect: false }),
  ];
}

const escaped = (text: string): string => text.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);

/** Every address that names no file is the one page, which reads its place from the address. */
function page(folder: string, { name, values = {} }: Site): RequestHandler {
  return async (request, response, next) => {
    const { method, path, originalUrl } = request;
    if (!['GET', 'HEAD'].includes(method) || (path.includes('.') && path !== '/index.html')) return next();
    const html = await readFile(join(folder, 'index.html'), 'utf8').catch(() => undefined);
    if (html === undefined) return next();
    // The page names its files by relative paths, which hold behind a proxy's prefix without our knowing it.
    const bare = path === '/' && !/^[^?]*\/(\?|$)/.test(originalUrl);
    const toFolder = bare ? `${name}/` : '../'.repeat(path.split('/').length - 2);
    const placed = html.replaceAll('="./', `="./${toFolder}`);
    response
      .set('cache-control', 'no-cache')
      .type('html')
      .send(placed.replace(/\{\{(\w+)\}\}/g, (_, key: string) => escaped(values[key] ?? '')));
  };
}
