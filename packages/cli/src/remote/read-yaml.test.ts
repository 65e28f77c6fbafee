import { readYaml } from './read-yaml.ts';

test.each([
  [
    '[12345678901234567890, 1.10, 1e3, 0x1F, +1, .5, -.5, 5., +00.10000000000000000001]',
    '[12345678901234567890,1.10,1e3,31,1,0.5,-0.5,5,0.10000000000000000001]',
  ],
  ['{b: no, 2: 2026-01-31, 1.50: "7"}', '{"b":"no","2":"2026-01-31","1.50":"7"}'],
  ['a: &base {x: 1}\nb: {<<: *base, y: 2}', '{"a":{"x":1},"b":{"x":1,"y":2}}'],
  ['---\nbody: |\r\n  one\r\n  two\r\n---\n', '{"body":"one\\ntwo\\n"}'],
])('%j is read as %s', (yaml, json) => expect(readYaml(yaml)).toEqual([json]));

test.each([
  ['a: 1\na: 2', 'line 2, column 1'],
  ['```yaml\na: 1\n```', 'line 1, column 1: a Markdown code fence'],
  ['a: 1\nb:\u00a02\nc: 3', 'line 2, column 1: a no-break space'],
  ['a: .inf', '.inf is not a number'],
  ['events: [*.paid]', 'needs quotes'],
  ['a: !secret b', '!secret'],
  ['&a [*a]', 'nested deeper'],
])('%j is refused', (yaml, message) => expect(() => readYaml(yaml)).toThrow(message));
