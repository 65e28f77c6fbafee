import fc from 'fast-check';
import { contrast, paletteOf } from './colours.ts';

test('measures contrast as WCAG does', () => {
  expect(contrast('#000000', '#ffffff')).toBeCloseTo(21);
  expect(contrast('#ffffff', '#767676')).toBeCloseTo(4.54);
});

test('keeps a colour that can be read as it is', () => {
  expect(paletteOf('#0b5fa5')).toMatchObject({ onColour: '#ffffff', onLight: '#0b5fa5' });
  expect(paletteOf('#ffd400')).toMatchObject({ onColour: '#000000', onDark: '#ffd400' });
});

test('gives readable text for any colour, in both themes', () => {
  const colours = fc.nat(0xffffff).map((number) => `#${number.toString(16).padStart(6, '0')}`);
  const readable = fc.property(colours, (colour) => {
    const { onColour, onLight, onDark } = paletteOf(colour);
    const pairs = [
      [onColour, colour],
      ...['#ffffff', '#f8f8fa', '#fdecec', '#efeff4'].map((background) => [onLight, background]),
      ...['#0f1014', '#17181e', '#23252e', '#2e2412'].map((background) => [onDark, background]),
    ];
    for (const [text, background] of pairs) expect(contrast(text!, background!)).toBeGreaterThanOrEqual(4.5);
  });
  fc.assert(readable, { seed: 1, numRuns: 500, examples: [['#ffffff'], ['#000000'], ['#777777']] });
});
