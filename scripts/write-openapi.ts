// Rewrites docs/openapi.json and the SDK's API types from the routes: `npm run docs:openapi`.
// With --check it writes nothing, and fails if a file is stale.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { openApiDocument, ROUTES } from '@hooklane/api';
import { declare, referencesIn, type Schema, type Schemas } from './lib/schema-types.ts';

interface Operation {
  operationId: string;
  tags: string[];
  parameters: { name: string; in: string; schema: Schema }[];
}

interface Document {
  paths: Record<string, Record<string, Operation>>;
  components: { schemas: Schemas };
}

const TYPES = 'packages/client/src/api';
const NOTICE = '// Generated from the OpenAPI document by `npm run docs:openapi`.\n';

/** The query strings that get a type, by their operation. */
const QUERIES: Record<string, string> = {
  getAudit: 'AuditQuery',
  getEvents: 'EventQuery',
  getStats: 'StatsQuery',
  getTriggeredWebhooks: 'DeliveryQuery',
  getWebhooks: 'WebhookQuery',
};

/** A schema lives in the module of the first tag that needs it. The SDK leaves out the guests' APIs. */
function homesOf({ paths }: Document, schemas: Schemas): Map<string, string> {
  const homes = new Map<string, string>();
  const place = (name: string, module: string): void => {
    if (homes.has(name)) return;
    homes.set(name, module);
    for (const used of declare(name, schemas).uses) place(used, module);
  };
  for (const operation of Object.values(paths).flatMap((methods) => Object.values(methods))) {
    const module = operation.tags[0]!.toLowerCase().replace(/\W+/g, '-');
    if (/^(pact|svix)/.test(module)) continue;
    for (const name of referencesIn(operation)) place(name, module);
    const query = QUERIES[operation.operationId];
    if (!query) continue;
    const properties = Object.fromEntries(operation.parameters.map(({ name, schema }) => [name, schema]));
    schemas[query] = { type: 'object', properties };
    place(query, module);
  }
  return homes;
}

function typeModules(document: Document): [string, string][] {
  const schemas = { ...document.components.schemas };
  const homes = homesOf(document, schemas);
  const modules = [...new Set(homes.values())];
  const namesIn = (module: string): string[] =>
    [...homes.keys()].filter((name) => homes.get(name) === module);
  const source = (module: string): string => {
    const declarations = namesIn(module).map((name) => declare(name, schemas));
    const imports = modules.flatMap((other) => {
      const used = namesIn(other).filter((name) => declarations.some(({ uses }) => uses.includes(name)));
      return other !== module && used.length
        ? `import type { ${used.join(', ')} } from './${other}.ts';`
        : [];
    });
    return [NOTICE + imports.join('\n'), ...declarations.map(({ code }) => code)].join('\n\n');
  };
  return [
    ...modules.map((module): [string, string] => [`${TYPES}/${module}.ts`, source(module)]),
    [
      `${TYPES}/index.ts`,
      NOTICE + modules.map((module) => `export type * from './${module}.ts';`).join('\n'),
    ],
  ];
}

process.chdir(join(import.meta.dirname, '..'));
mkdirSync(TYPES, { recursive: true });

const json = JSON.stringify(openApiDocument(ROUTES));
const files = new Map([['docs/openapi.json', json], ...typeModules(JSON.parse(json) as Document)]);
for (const [filepath, text] of files) {
  files.set(filepath, await format(text, { ...(await resolveConfig(filepath)), filepath }));
}

const stale = [...new Set([...files.keys(), ...readdirSync(TYPES).map((name) => `${TYPES}/${name}`)])].filter(
  (path) => !existsSync(path) || readFileSync(path, 'utf8') !== files.get(path),
);
for (const path of stale) {
  if (process.argv.includes('--check')) {
    console.error(`${path} is stale. Run: npm run docs:openapi`);
    process.exitCode = 1;
  } else if (files.has(path)) writeFileSync(path, files.get(path)!);
  else rmSync(path);
}
