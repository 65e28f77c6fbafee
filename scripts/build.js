// Builds dist/: the command, the SDK with its types, the dashboard and the portal.
// With --if-changed, only what is stale.
import { readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join, relative, resolve } from 'node:path';
import { filesUnder, updateTarget } from './lib/targets.js';

process.chdir(join(import.meta.dirname, '..'));

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

/** Workspaces are bundled. Other packages are installed beside the bundle, so package.json must list them. */
const externalPackages = {
  name: 'external-packages',
  setup(build) {
    build.onResolve({ filter: /^[^./]/ }, ({ path, kind }) => {
      if (kind === 'entry-point' || path.startsWith('@hooklane/')) return undefined;
      const [name] = /^(@[^/]+\/)?[^/]+/.exec(path);
      if (isBuiltin(path) || name in dependencies) return { external: true };
      return { errors: [{ text: `${name} is not among the dependencies in the root package.json` }] };
    });
  },
};

const FOR_NODE = { platform: 'node', target: 'node20', splitting: true, plugins: [externalPackages] };

async function bundle(options) {
  const { build } = await import('esbuild');
  const common = { bundle: true, format: 'esm', sourcemap: true, write: false, absWorkingDir: process.cwd() };
  const { outputFiles } = await build({ ...common, ...options });
  return outputFiles.map(({ path, contents }) => [relative('.', path), contents]);
}

async function declarations(entry, outDir) {
  const { default: ts } = await import('typescript');
  const { compilerOptions } = ts.readConfigFile('tsconfig.base.json', ts.sys.readFile).config;
  const { options } = ts.convertCompilerOptionsFromJson(compilerOptions, '.');
  const emit = { noEmit: false, noCheck: true, declaration: true, emitDeclarationOnly: true };
  const files = [];
  const { emitSkipped, diagnostics } = ts
    .createProgram([entry], { ...options, ...emit, rootDir: resolve(entry, '..'), outDir })
    .emit(undefined, (path, text) => files.push([relative('.', path), text]));
  if (emitSkipped) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
  return files;
}

const TARGETS = {
  command: {
    inputs: ['packages', 'services'].flatMap((group) =>
      readdirSync(group)
        .filter((name) => !['dashboard', 'testkit', 'system-tests', 'bench'].includes(name))
        .map((name) => join(group, name, 'src')),
    ),
    build: () =>
      bundle({
        ...FOR_NODE,
        entryPoints: { hooklane: 'packages/cli/src/main.ts' },
        outdir: 'dist',
        chunkNames: 'chunks/[name]-[hash]',
      }),
  },
  client: {
    inputs: ['packages/client/src'],
    build: async () => [
      ...(await bundle({
        ...FOR_NODE,
        entryPoints: ['packages/client/src/index.ts'],
        outdir: 'dist/client',
      })),
      ...(await declarations('packages/client/src/index.ts', 'dist/client')),
    ],
  },
  dashboard: {
    inputs: ['packages/dashboard/src', 'packages/dashboard/public', 'packages/client/src'],
    build: async () => [
      ...(await bundle({
        entryPoints: {
          'ui/main': 'packages/dashboard/src/main.tsx',
          'portal/main': 'packages/dashboard/src/portal/main.tsx',
        },
        outdir: 'dist',
        target: 'es2022',
        minify: true,
      })),
      ...filesUnder('packages/dashboard/public').map((path) => [
        join('dist', relative('packages/dashboard/public', path)),
        readFileSync(path),
      ]),
    ],
  },
};

try {
  for (const [name, target] of Object.entries(TARGETS)) {
    const built = await updateTarget(name, target, { force: !process.argv.includes('--if-changed') });
    // Standard output belongs to `npm pack`, which runs this script.
    if (built) console.error(`Built the ${name}.`);
  }
} catch (error) {
  // esbuild has printed its own errors.
  if (!error.errors) console.error(error);
  process.exit(1);
}
