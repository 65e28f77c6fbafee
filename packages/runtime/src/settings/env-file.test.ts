import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '@hooklane/testkit';
import { readEnvironment } from './env-file.ts';

const scratch = scratchFolder();
const path = join(scratch.path, '.env');
afterAll(scratch.remove);

function read(contents, env = {}) {
  writeFileSync(path, contents);
  return readEnvironment(path, env);
}

const CLEAN = '# Hooklane\nPORT=8080\nPASSWORD=pä#ss=1\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');

test.each([
  ['as UTF-8', CLEAN],
  ['by Notepad, with a byte-order mark and CRLF', `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`],
  ['by PowerShell, as UTF-16', utf16(`\ufeff${CLEAN.replaceAll('\n', '\r\n')}`)],
  ['as big-endian UTF-16', utf16(`\ufeff${CLEAN}`).swap16()],
  ['as UTF-16 without a mark', utf16(CLEAN)],
  ['with bare carriage returns', CLEAN.replaceAll('\n', '\r')],
  ['without a last line break', CLEAN.trimEnd()],
  ['with spaces, tabs and empty lines', '\n\n  PORT = 8080\u00a0\n\t\nPASSWORD=\tpä#ss=1  \n\n'],
  ['for a shell', `export PORT="8080"\nexport PASSWORD='pä#ss=1'\n`],
  ['with comments after values', 'PORT=8080 # the API\nPASSWORD="pä#ss=1"# secret\n'],
  ['with a later line that corrects an earlier one', `PORT=1\n${CLEAN}`],
  ['by joining two files with byte-order marks', '\ufeffPORT=8080\n\ufeffPASSWORD=pä#ss=1\n'],
])('a file saved %s gives the same variables', (_how, contents) => {
  expect(read(contents)).toEqual({ PORT: '8080', PASSWORD: 'pä#ss=1' });
});

test.each([
  ['A="two\nlines # both"', 'two\nlines # both'],
  ['A="say \\"hi\\""', 'say "hi"'],
  ['A="C:\\new\\data"', 'C:\\new\\data'],
  ["A='/\\\\d+$/'", '/\\\\d+$/'],
  ['A=pa$$word${B}', 'pa$$word${B}'],
  ['A= # unset', ''],
])('%j keeps its value', (line, value) => {
  expect(read(line)).toEqual({ A: value });
});

test('the environment wins over the file', () => {
  expect(read('A=file\nB=file', { A: 'process' })).toEqual({ A: 'process', B: 'file' });
});

test('no file, or a folder of that name, leaves the environment as it is', () => {
  expect(readEnvironment(join(scratch.path, 'absent'), { A: '1' })).toEqual({ A: '1' });
  expect(readEnvironment(scratch.path, { A: '1' })).toEqual({ A: '1' });
});

test('each line that cannot be read is named, and its text is not printed', () => {
  expect(() => read('A=1\nKEY: hunter2\n\nB=“hunter2”\nC="hunter2\n')).toThrow(
    new Error(
      [
        `${path} line 2: expected NAME=value, or a comment that starts with #.`,
        `${path} line 4: B has typographic quotes. Use " or '.`,
        `${path} line 5: the quotes of C do not enclose its whole value.`,
      ].join('\n'),
    ),
  );
});

test('a file in a legacy code page is refused, not garbled', () => {
  expect(() => read(Buffer.from(CLEAN, 'latin1'))).toThrow(/Cannot read .*not valid UTF-8 \(line 3\)/);
});
