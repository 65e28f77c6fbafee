import { PassThrough } from 'node:stream';
import { describeError } from './log-text.ts';
import { createLogger } from './logger.ts';

function written(logFormat, log) {
  const stream = new PassThrough({ encoding: 'utf8' });
  log(createLogger({ logLevel: 'info', logFormat }, 'worker', stream));
  return stream.read();
}

test('a JSON entry is one line with its time, level, service and fields', () => {
  const line = written('json', (logger) => logger.warn('Paused\n', { webhook: 'w', deliveryId: 2n ** 63n }));
  expect(line).toMatch(/^[^\n]+\n$/);
  expect(JSON.parse(line)).toEqual({
    timestamp: expect.stringMatching(/^\d{4}-.*Z$/),
    level: 'warn',
    service: 'worker',
    message: 'Paused\n',
    webhook: 'w',
    deliveryId: '9223372036854775808',
  });
});

test('a pretty entry shows its fields as name=value', () => {
  const line = written('pretty', (logger) => logger.info('Sent', { status: 200, to: 'a b', no: undefined }));
  expect(line).toMatch(/^\d\d:\d\d:\d\d info {2}worker {3}Sent status=200 to="a b"\n$/);
});

test("other people's text cannot forge a pretty line or reach the terminal as a command", () => {
  const text = 'a\n12:00:00 error \x1b[2J\u202e';
  const line = written('pretty', (logger) => logger.info(text, { name: text }));
  expect(line).toContain('a\\n12:00:00 error \\u001b[2J\\u202e');
  expect(line.trimEnd()).toMatch(/^[ -~]+$/);
});

describe.each(['json', 'pretty'])('in the %s format', (format) => {
  test('entries below the level are left out', () => {
    const lines = written(format, (logger) => logger.debug('Quiet').error('Loud'));
    expect(lines).toContain('Loud');
    expect(lines).not.toContain('Quiet');
  });

  test("an error shows its message and stack, and none of a driver's other members", () => {
    const error = Object.assign(new Error('Refused'), { config: { password: 'hunter2' } });
    const line = written(format, (logger) => logger.error('Failed', { error }));
    expect(line).toContain('Error: Refused');
    expect(line).not.toContain('hunter2');
  });

  test('a field that contains itself does not throw', () => {
    const circle = { name: 'circle' };
    circle.self = circle;
    expect(written(format, (logger) => logger.info('Round', { circle }))).toContain('Circular');
  });
});

test('an error without a message is described by its parts', () => {
  const parts = [new Error('connect ECONNREFUSED ::1'), new Error('connect ECONNREFUSED 127.0.0.1')];
  expect(describeError(new AggregateError(parts))).toBe(
    'connect ECONNREFUSED ::1; connect ECONNREFUSED 127.0.0.1',
  );
  expect(describeError(undefined)).toBe('undefined');
});
