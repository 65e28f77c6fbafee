// `npm run unused`: files and exports that nothing uses. What package.json's scripts run, knip finds by itself.
const tests = 'src/**/*.test.ts';

export default {
  // Jest's one configuration is at the root, so each workspace names its tests here.
  workspaces: {
    '.': { entry: ['scripts/*.{js,ts}', '.ci/installs/*.test.ts'], project: ['scripts/**', '.ci/**/*.ts'] },
    '{packages,services}/*': { entry: [tests], includeEntryExports: true },
    // The SDK's exports are for its users.
    'packages/client': { entry: [tests], ignore: ['src/api/**'] },
    'packages/cli': { entry: [tests, 'src/main.ts'], includeEntryExports: true },
    'packages/dashboard': { entry: [tests, 'src/**/main.tsx'] },
    'packages/bench': { entry: [tests, 'src/**/*-process.ts'] },
    'packages/testkit': { entry: [tests, 'src/jest/*.js'] },
  },
  // A type that an exported function takes or gives is part of its signature.
  ignoreExportsUsedInFile: { interface: true, type: true },
};
