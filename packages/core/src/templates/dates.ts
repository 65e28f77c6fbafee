const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);
const DAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

type Write = (date: Date) => string;

const isoPart =
  (start: number, end: number): Write =>
  (date) =>
    date.toISOString().slice(start, end);
const month: Write = (date) => MONTHS[date.getUTCMonth()] as string;
const weekday: Write = (date) => DAYS[date.getUTCDay()] as string;

/** strftime's directives, in UTC. */
const DIRECTIVES: Record<string, Write> = {
  Y: isoPart(0, 4),
  y: isoPart(2, 4),
  m: isoPart(5, 7),
  d: isoPart(8, 10),
  H: isoPart(11, 13),
  M: isoPart(14, 16),
  S: isoPart(17, 19),
  L: isoPart(20, 23),
  F: isoPart(0, 10),
  T: isoPart(11, 19),
  R: isoPart(11, 16),
  e: (date) => String(date.getUTCDate()).padStart(2),
  I: (date) => String(date.getUTCHours() % 12 || 12).padStart(2, '0'),
  p: (date) => (date.getUTCHours() < 12 ? 'AM' : 'PM'),
  B: month,
  b: (date) => month(date).slice(0, 3),
  A: weekday,
  a: (date) => weekday(date).slice(0, 3),
  s: (date) => String(Math.floor(date.getTime() / 1000)),
  Q: (date) => String(date.getTime()),
  z: () => '+0000',
  Z: () => 'UTC',
  '%': () => '%',
};

const NAMED_FORMATS = new Map([
  ['iso', '%FT%T.%LZ'],
  ['unix', '%s'],
]);

const DIRECTIVE = /%(-?)(.?)/gs;
const ISO_DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|UTC|[+-]\d\d:?\d\d)?)?$/i;
const MAIL_DATE = /^(\w{3}, )?\d\d? \w{3} \d{4} \d\d:\d\d(:\d\d)? (GMT|UTC|[+-]\d{4})$/;

/** As seconds this is the year 5138, and as milliseconds 1973. */
const FIRST_MILLISECONDS = 1e11;

/** Gives the function that writes a date in this format and leaves other text alone, or what is wrong. */
export function dateFormatter(given: string): ((text: string) => string) | string {
  const format = NAMED_FORMATS.get(given) ?? given;
  const used = Array.from(format.matchAll(DIRECTIVE), ([, , letter = '']) => letter);
  if (used.length === 0 || !used.every((letter) => letter in DIRECTIVES)) {
    const known = Object.keys(DIRECTIVES).map((letter) => `%${letter}`);
    return `needs iso, unix or a format such as "%Y-%m-%d %H:%M", made of ${known.join(' ')}`;
  }
  return (text) => {
    const date = new Date(timeIn(text));
    if (!(date.getUTCFullYear() >= 0 && date.getUTCFullYear() <= 9999)) return text;
    return format.replace(DIRECTIVE, (_, unpadded: string, letter: string) => {
      const written = (DIRECTIVES[letter] as Write)(date);
      return unpadded ? written.replace(/^[0 ]+(?=.)/, '') : written;
    });
  };
}

/** `Date.parse` alone would find a date in "build 7", and read one with no zone in the worker's own. */
function timeIn(text: string): number {
  if (/^-?\d+(\.\d+)?$/.test(text))
    return Number(text) * (Math.abs(Number(text)) < FIRST_MILLISECONDS ? 1000 : 1);
  const [, day, time = '00:00', zone = 'Z'] = ISO_DATE.exec(text) ?? [];
  if (day) return Date.parse(`${day}T${time}${zone.replace(/utc/i, 'Z')}`);
  return MAIL_DATE.test(text) ? Date.parse(text) : NaN;
}
