import { Ajv2020 } from 'ajv/dist/2020.js';
import formats from 'ajv-formats';
import type { Response } from 'supertest';

/** Gives a check that throws if a response is not one that the served OpenAPI document describes. */
export async function responseChecker(url: string): Promise<(response: Response) => void> {
  const document: any = await (await fetch(`${url}/openapi.json`)).json();
  const ajv = formats.default(new Ajv2020({ strict: false, logger: false, allErrors: true }));
  ajv.addSchema(document, 'api');
  const pointer = (...steps: string[]) =>
    `api#/${steps.map((step) => encodeURIComponent(step.replaceAll('/', '~1'))).join('/')}`;
  const templates = Object.keys(document.paths).map((path) => ({
    path,
    pattern: new RegExp(`^${path.replace(/\{\w+\}/g, '[^/]+')}/?$`),
  }));

  return (response) => {
    const method = response.request.method.toLowerCase();
    const { pathname } = new URL(response.request.url);
    if (method === 'head' || method === 'options' || /^\/(ui|portal)(\/|$)/.test(pathname)) return;
    const call = `${response.request.method} ${pathname} answered ${response.status}`;
    const path = templates.find(
      ({ path, pattern }) => pattern.test(pathname) && document.paths[path][method],
    )?.path;
    const responses = path ? document.paths[path][method].responses : {};
    // A guest's routes have errors of their own form.
    const status =
      response.status < 400 || response.status in responses || !responses.default?.content
        ? String(response.status)
        : 'default';
    const described = path && responses[status];
    if (!described && response.status < 400) throw new Error(`${call}, which the OpenAPI document lacks`);

    const place = described
      ? ['paths', path, method, 'responses', status]
      : ['components', 'responses', 'Failure'];
    const { content } = described ?? document.components.responses.Failure;
    if (!content && !response.text) return;
    if (!content?.[response.type])
      throw new Error(`${call} as ${response.type}, which the OpenAPI document lacks`);
    const validate = ajv.getSchema(pointer(...place, 'content', response.type, 'schema'))!;
    if (validate(response.type.endsWith('json') ? response.body : response.text)) return;
    throw new Error(`${call} against its schema: ${JSON.stringify(validate.errors)}\n${response.text}`);
  };
}
