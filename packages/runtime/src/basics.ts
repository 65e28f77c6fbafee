/** What a short command needs of this package. Importing the whole would load the logger and the metrics too. */
export { describeError, escapeControls } from './log-text.ts';
export { VERSION } from './package.ts';
export { readEnvironment } from './settings/env-file.ts';
export { SettingsError } from './settings/reader.ts';
export { StartupError } from './startup-error.ts';
