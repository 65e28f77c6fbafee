/** Above the 4.5 that WCAG asks of text, with room for a hovered background. */
const READABLE = 5;

/** The backgrounds of each theme on which coloured text is the hardest to read. */
const DARKEST_LIGHT = '#efeff4';
const LIGHTEST_DARK = '#2e2412';

const channelsOf = (hex: string): number[] => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));

function luminance(hex: string): number {
  const [red = 0, green = 0, blue = 0] = channelsOf(hex)
    .map((channel) => channel / 255)
    .map((level) => (level <= 0.04045 ? level / 12.92 : ((level + 0.055) / 1.055) ** 2.4));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

export function contrast(one: string, other: string): number {
  const levels = [one, other].map((hex) => luminance(hex) + 0.05);
  return Math.max(...levels) / Math.min(...levels);
}

/** The colour itself if it can be read on `background`, or else its nearest shade on the way to `limit`. */
function readableOn(background: string, colour: string, limit: 0 | 255): string {
  for (let share = 0; ; share += 0.02) {
    const channels = channelsOf(colour).map((channel) => Math.round(channel + (limit - channel) * share));
    const shade = `#${channels.map((channel) => channel.toString(16).padStart(2, '0')).join('')}`;
    if (contrast(shade, background) >= READABLE) return shade;
  }
}

/** What the page needs beside the operator's `#rrggbb`: text to put on it, and text in it for each theme. */
export function paletteOf(colour: string): { onColour: string; onLight: string; onDark: string } {
  return {
    onColour: contrast(colour, '#ffffff') >= 4.5 ? '#ffffff' : '#000000',
    onLight: readableOn(DARKEST_LIGHT, colour, 0),
    onDark: readableOn(LIGHTEST_DARK, colour, 255),
  };
}
