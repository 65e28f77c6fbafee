import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../package.ts';
import { settingsHelp, settingsMarkdown } from './describe.ts';
import { SETTINGS } from './table.ts';

/** Prettier pads the cells of a table. */
const unpadded = (markdown) => markdown.replace(/ +/g, ' ').replace(/-{3,}/g, '---').trim();

test('docs/settings.md is current (npm run docs:settings rewrites it)', () => {
  const page = readFileSync(join(packageRoot(), 'docs/settings.md'), 'utf8');
  const [, tables] = /<!-- Generated.*-->([^]*)<!-- End/.exec(page);
  expect(unpadded(tables)).toBe(unpadded(settingsMarkdown()));
});

test('the help lists every setting with its default and its whole meaning', () => {
  const help = settingsHelp().replace(/\s+/g, ' ');
  for (const { name, meaning, ...setting } of Object.values(SETTINGS)) {
    expect(help).toContain(`${name} (${setting.default ?? ''}`);
    expect(help).toContain(meaning.replaceAll('`', ''));
  }
});
