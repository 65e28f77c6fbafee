import type { JSX } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import type { Stats, StatsStep } from '../api/types.ts';
import { DAY, MINUTE } from '../parts/format.ts';
import { theme } from '../shell/theme.ts';
import { useSignal } from '../signal.ts';

export interface Series {
  label: string;
  member: Exclude<keyof StatsStep, 'time'>;
  tone: 'accent' | 'warn' | 'bad' | 'plain' | 'faint';
  /** Bars overlap, with the later series in front. */
  bars?: boolean;
}

interface ChartProps {
  title: string;
  stats: Stats;
  series: Series[];
  format(value: number): string;
}

const HEIGHT = 176;
const WHOLE_STEPS = Array.from({ length: 10 }, (_, power) =>
  [1, 2, 5].map((digit) => digit * 10 ** power),
).flat();

/** Its legend shows the figures of the step under the pointer, or of the one that the arrow keys have reached. */
export function Chart({ title, stats, series, format }: ChartProps): JSX.Element {
  const card = useRef<HTMLElement>(null);
  const holder = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>();
  const [pointed, setPointed] = useState<number>();
  const colours = useSignal(theme);
  const steps = stats.series;

  useLayoutEffect(() => {
    if (!card.current || !holder.current) return undefined;
    const made = new uPlot(optionsFor(card.current, series, format, setPointed), undefined, holder.current);
    const resizing = new ResizeObserver(([entry]) =>
      made.setSize({ width: entry?.contentRect.width ?? 0, height: HEIGHT }),
    );
    resizing.observe(holder.current);
    plot.current = made;
    return () => {
      resizing.disconnect();
      made.destroy();
    };
  }, [colours]);

  useEffect(() => {
    const times = steps.map(({ time }) => Date.parse(time));
    plot.current?.setData([times, ...series.map((one) => steps.map((step) => step[one.member]))]);
  }, [steps, colours]);

  function move({ key }: KeyboardEvent): void {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[key];
    const next = by && steps[(pointed ?? steps.length) + by];
    if (next) plot.current?.setCursor({ left: plot.current.valToPos(Date.parse(next.time), 'x'), top: 0 });
  }

  const step = pointed === undefined ? undefined : steps[pointed];
  const time = step && new Date(step.time);
  return (
    <section class="card chart" ref={card}>
      <div class="card-head">
        <h2>{title}</h2>
        <div class="legend" aria-live="polite">
          {time && <span>{`${DAY.format(time)}, ${MINUTE.format(time)}`}</span>}
          {series.map((one) => {
            const value = step && step[one.member];
            return (
              <span>
                <i class={one.tone} />
                {one.label} {value !== undefined && <b>{value === null ? '–' : format(value)}</b>}
              </span>
            );
          })}
        </div>
      </div>
      <div
        class="plot"
        ref={holder}
        role="img"
        aria-label={`${title} in the last ${stats.period}. The arrow keys read each step.`}
        tabIndex={0}
        onKeyDown={move}
        onBlur={() => plot.current?.setCursor({ left: -10, top: -10 })}
      />
    </section>
  );
}

function optionsFor(
  card: HTMLElement,
  series: Series[],
  format: ChartProps['format'],
  point: (index?: number) => void,
): uPlot.Options {
  // A canvas knows no style sheet, so it takes its colours from the legend.
  const swatches = [...card.querySelectorAll('.legend i')].map((swatch) => getComputedStyle(swatch).color);
  const { color, fontFamily } = getComputedStyle(card.querySelector('.legend') as Element);
  const axis = { stroke: color, font: `11px ${fontFamily}`, ticks: { show: false } };
  return {
    width: card.clientWidth,
    height: HEIGHT,
    ms: 1,
    padding: [8, 12, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
    hooks: { setCursor: [({ cursor }) => point(cursor.idx ?? undefined)] },
    scales: {
      x: {
        range: ({ data: [[first = 0, second = 0]] }, min, max) => [
          min - (second - first) / 2,
          max + (second - first) / 2,
        ],
      },
      y: { range: (_plot, _min, max) => [0, Math.max(4, (max ?? 0) * 1.1)] },
    },
    axes: [
      {
        ...axis,
        size: 28,
        space: 72,
        grid: { show: false },
        values: (_plot, times) =>
          times.map((time) => (MINUTE.format(time) === '00:00' ? DAY : MINUTE).format(time)),
      },
      {
        ...axis,
        incrs: WHOLE_STEPS,
        size: (_plot, labels) => 18 + 6.5 * Math.max(3, ...(labels ?? []).map(({ length }) => length)),
        grid: { stroke: getComputedStyle(card).borderTopColor, width: 1 },
        values: (_plot, values) => values.map(format),
      },
    ],
    series: [
      {},
      ...series.map(({ bars }, index): uPlot.Series => {
        const colour = swatches[index];
        if (bars)
          return {
            fill: colour,
            width: 0,
            points: { show: false },
            paths: uPlot.paths.bars?.({ size: [0.7, 24], radius: 0.15 }),
          };
        return {
          stroke: colour,
          width: 1.5,
          points: { show: false, filter: lonePoints, size: 4, fill: colour },
        };
      }),
    ],
  };
}

/** A value between two gaps makes no line, so it gets a dot. */
function lonePoints({ data }: uPlot, series: number): number[] {
  const known = [...(data[series] ?? [])].map((value) => typeof value === 'number');
  return known.flatMap((is, index) => (is && !known[index - 1] && !known[index + 1] ? [index] : []));
}
