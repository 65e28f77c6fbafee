import { packageRoot } from '@hooklane/runtime';
import { runHooklane } from '@hooklane/testkit';

const ENGINE = [
  ...['core', 'connect', 'store', 'queue', 'runtime', 'publishing', 'client', 'cli'].map(
    (name) => `packages/${name}`,
  ),
  'services/api',
  'services/worker',
];

const waysTo = (guest: string) => [
  `import '@hooklane/${guest}';`,
  `import type { A } from '@hooklane/${guest}/part';`,
  `export * from '../../../packages/${guest}/src/index.ts';`,
  `await import('@hooklane/${guest}');`,
  `await import('../../${guest}/src/index.ts');`,
  `type A = import('@hooklane/${guest}').A;`,
];

/** Runs only the rules on imports, which need no types and so no real file. */
const LINT = `
  import { ESLint } from 'eslint';
  const eslint = new ESLint({
    ruleFilter: ({ ruleId }) => ruleId.startsWith('no-restricted-'),
    overrideConfig: { languageOptions: { parserOptions: { projectService: false } } },
  });
  const refused = [];
  for (const [filePath, code] of cases) {
    const [{ messages }] = await eslint.lintText(code, { filePath });
    refused.push(messages.some(({ ruleId }) => ruleId));
  }
  console.log(JSON.stringify(refused));`;

test("the linter lets only a service's guests.ts know a guest, and a guest only the API's host", async () => {
  const cases = [
    ['pact', 'svix'],
    ['svix', 'pact'],
  ].flatMap(([guest, other]) => [
    ...[...ENGINE, `packages/${other}`].flatMap((folder) =>
      waysTo(guest!).map((code) => [`${folder}/src/index.ts`, code, true]),
    ),
    ...['api', 'worker'].map((service) => [
      `services/${service}/src/guests.ts`,
      `import '@hooklane/${guest}';`,
      false,
    ]),
    [`packages/${guest}/src/index.ts`, "import '@hooklane/api/host';", false],
    [`packages/${guest}/src/index.ts`, "import '@hooklane/api';", true],
  ]);
  const { stdout, stderr } = await runHooklane(
    [],
    {},
    {
      command: [process.execPath, '--input-type=module'],
      input: `const cases = ${JSON.stringify(cases)};${LINT}`,
      cwd: packageRoot(),
    },
  );
  expect(stderr).toBe('');
  const refused = JSON.parse(stdout);
  expect(cases.map(([file, code], index) => [file, code, refused[index]])).toEqual(cases);
}, 120_000);
