/**
 * Node 20 makes a new hidden class for each member that `{ ...old, added }` adds, every time that it runs. That is
 * up to fifty times as slow as any other literal, and slows whatever reads the object. Only a spread that comes
 * first does it, so this esbuild plugin puts an empty one before it: `{ ...null, ...old, added }`.
 */
import { readFile } from 'node:fs/promises';

export const quickSpreads = {
  name: 'quick-spreads',
  async setup(build) {
    const { default: ts } = await import('typescript');

    function leadingSpreads(node, found = []) {
      const [first, second] = ts.isObjectLiteralExpression(node) ? node.properties : [];
      if (second && ts.isSpreadAssignment(first)) found.push(first.pos);
      ts.forEachChild(node, (child) => void leadingSpreads(child, found));
      return found;
    }

    build.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
      const text = await readFile(path, 'utf8');
      const cuts = leadingSpreads(ts.createSourceFile(path, text, ts.ScriptTarget.Latest));
      const pieces = [0, ...cuts].map((from, index) => text.slice(from, cuts[index]));
      return { contents: pieces.join('...null,'), loader: 'ts' };
    });
  },
};
