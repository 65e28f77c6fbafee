import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** Other systems' APIs. They know the engine, and only a service's guests.ts knows them. */
const GUESTS = ['pact', 'pact/registry', 'svix', 'svix/chores'];
const GUESTS_MAY_IMPORT = ['core', 'store', 'publishing', 'api/host'];

/** The workspaces that each folder may import. Every arrow points towards `core`. */
const MAY_IMPORT = {
  'packages/core': [],
  'packages/connect': ['core'],
  'packages/client': ['connect'],
  'packages/dashboard': ['client'],
  'packages/store': ['core', 'connect'],
  'packages/queue': ['core', 'connect'],
  'packages/runtime': ['core', 'connect'],
  'packages/publishing': ['core', 'store'],
  'services/api': ['core', 'store', 'queue', 'runtime', 'publishing'],
  'services/worker': ['core', 'store', 'queue', 'runtime', 'publishing'],
  'packages/pact': GUESTS_MAY_IMPORT,
  'packages/svix': GUESTS_MAY_IMPORT,
  'packages/cli': ['core', 'connect', 'store', 'queue', 'runtime', 'client', 'api', 'worker'],
};

/** Libraries that only some folders may use, so that each stays behind one door. */
const LIBRARY_OWNERS = {
  knex: ['packages/store', 'packages/pact', 'packages/svix'],
  pg: ['packages/connect', 'packages/store', 'packages/queue', 'packages/client'],
  bullmq: ['packages/connect', 'packages/queue', 'packages/client'],
  ioredis: ['packages/connect', 'packages/queue', 'packages/client'],
  got: ['services/worker'],
  express: ['services/api'],
};

const TESTS = ['**/*.test.ts', '**/test/**'];

/** These have several entry points, so that the client and the CLI load only what they use. */
const ENTRY_POINTS = { connect: 'connect/[\\w-]+', core: 'core(/errors)?', runtime: 'runtime(/basics)?' };

function importRules(folder, allowed, files = '**') {
  const paths = Object.entries(LIBRARY_OWNERS)
    .filter(([, owners]) => !owners.includes(folder))
    .map(([name, owners]) => ({ name, message: `Only ${owners.join(', ')} may use ${name}.` }));
  const patterns = [
    {
      regex: `^@hooklane/(?!(${allowed.map((name) => ENTRY_POINTS[name] ?? name).join('|')})$)`,
      message: `${folder} may import: ${allowed.join(', ') || 'no other workspace'}.`,
    },
    { regex: '^\\.\\./.*\\bsrc/', message: 'Import another workspace by its name.' },
  ];
  if (folder === 'packages/core') {
    patterns.push({ regex: '^node:(?!crypto$|url$|util$)', message: 'core does no I/O.' });
  }
  return {
    files: [`${folder}/src/${files}`],
    ignores: TESTS,
    rules: {
      'no-restricted-imports': ['error', { paths, patterns }],
      // The rule above sees no `import()`, whether of a value or of a type.
      'no-restricted-syntax': [
        'error',
        ...patterns.map(({ regex, message }) => ({
          selector: `:matches(ImportExpression, TSImportType) Literal[value=/${regex.replaceAll('/', '\\x2F')}/]`,
          message,
        })),
      ],
    },
  };
}

export default defineConfig(
  { ignores: ['**/dist/', 'coverage/', '.hooklane/'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['{packages,services}/*/src/**/*.{ts,tsx}'],
    ignores: TESTS,
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/await-thenable': 'error',
      '@typescript-eslint/no-unsafe-member-access': 'error',
      '@typescript-eslint/no-unsafe-return': 'error',
    },
  },
  {
    files: TESTS,
    languageOptions: { globals: globals.jest },
    rules: { '@typescript-eslint/no-explicit-any': 'off' },
  },
  Object.entries(MAY_IMPORT).map(([folder, allowed]) => importRules(folder, allowed)),
  ['services/api', 'services/worker'].map((service) =>
    importRules(service, [...MAY_IMPORT[service], ...GUESTS], 'guests.ts'),
  ),
);
