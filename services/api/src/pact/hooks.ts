export { checkParties } from '../../../../packages/pact/src/hooks.ts'; // eslint-disable-line no-restricted-imports
