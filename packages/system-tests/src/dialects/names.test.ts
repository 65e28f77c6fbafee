import { readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { DIALECT_NAMES } from '@hooklane/core';
import { packageRoot } from '@hooklane/runtime';
import ts from 'typescript';

const FOLDERS = [
  'services/api',
  'services/worker',
  'packages/core',
  'packages/publishing',
  'packages/store',
  'packages/queue',
];

/** The dialects' own files, the Pact Broker's routes and storage, and tests. */
const EXEMPT = /\/(dialects|pact|test)\/|\.test\.ts$/;

/** Where the code spells a dialect's name, as a string or as a member of the registry. Prose does not count. */
function mentions(path: string, text = readFileSync(join(packageRoot(), path), 'utf8')): string[] {
  const found: string[] = [];
  const visit = (node: ts.Node): void => {
    const isMember = ts.isPropertyAccessExpression(node) && node.expression.getText() === 'DIALECTS';
    const name = isMember ? node.name.text : ts.isStringLiteralLike(node) ? node.text : undefined;
    if (DIALECT_NAMES.some((dialect) => dialect === name)) found.push(`${path}: ${node.parent.getText()}`);
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true));
  return found;
}

test('the search sees a branch on a name, and not a comment', () => {
  expect(mentions('a.ts', "// 'pact'\nif (dialect === 'launchpad') use(DIALECTS.cloudcms);")).toHaveLength(2);
});

test.each(FOLDERS)('%s names no dialect', (folder) => {
  const paths = readdirSync(join(packageRoot(), folder, 'src'), { recursive: true, encoding: 'utf8' })
    .map((path) => `${folder}/src/${path.replaceAll(sep, '/')}`)
    .filter((path) => path.endsWith('.ts') && !EXEMPT.test(path));
  expect(paths.length).toBeGreaterThan(0);
  expect(paths.flatMap((path) => mentions(path))).toEqual([]);
});
