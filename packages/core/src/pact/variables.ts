export { PACT_VARIABLES, pactVariable } from '../dialects/pact-variables.ts';
