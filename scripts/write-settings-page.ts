// Rewrites the tables of docs/settings.md from the table of settings: `npm run docs:settings`.
import { readFileSync, writeFileSync } from 'node:fs';
import { format } from 'prettier';
import { settingsMarkdown } from '@hooklane/runtime';

const path = new URL('../docs/settings.md', import.meta.url);
const page = readFileSync(path, 'utf8').replace(
  /(?<=<!-- Generated.*-->\n)[^]*(?=<!-- End)/,
  () => `\n${settingsMarkdown()}\n`,
);
writeFileSync(path, await format(page, { parser: 'markdown' }));
