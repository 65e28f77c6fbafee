import { SETTING_GROUPS, type Setting } from './table.ts';

function defaultOf(setting: Setting, code: (text: string) => string): string {
  const usual = setting.default === undefined ? (setting.unset ?? 'none') : code(setting.default);
  return setting.devDefault ? `${usual}; under ${code('dev')}: ${code(setting.devDefault)}` : usual;
}

function wrap(text: string, indent: string): string {
  return text.replace(/(.{1,90})(?: |$)/g, `${indent}$1\n`);
}

/** The settings as `hooklane --help` prints them. */
export function settingsHelp(): string {
  const entry = (setting: Setting) =>
    `  ${setting.name} (${defaultOf(setting, String)})\n${wrap(setting.meaning.replaceAll('`', ''), '      ')}`;
  return Object.entries(SETTING_GROUPS)
    .map(([title, group]) => `${title} settings:\n${Object.values(group).map(entry).join('')}`)
    .join('\n');
}

/** The settings as the tables of docs/settings.md. */
export function settingsMarkdown(): string {
  const code = (text: string) => `\`${text}\``;
  const row = (...cells: string[]) => `| ${cells.join(' | ')} |\n`;
  const table = (head: string[], rows: string[]) =>
    row(...head) + row(...head.map(() => '---')) + rows.join('');

  const groups = Object.entries(SETTING_GROUPS).map(([title, group]) => {
    const rows = Object.values(group).map((one) => row(code(one.name), defaultOf(one, code), one.meaning));
    return `## ${title}\n\n${table(['Variable', 'Default', 'Meaning'], rows)}`;
  });
  const aliases = Object.values(SETTING_GROUPS)
    .flatMap((group) => Object.values(group))
    .flatMap((one) => (one.aliases ?? []).map((alias) => row(code(alias.name), code(one.name))));
  return [...groups, `## Aliases\n\n${table(['Alias', 'Stands for'], aliases)}`].join('\n');
}
