import type { Chart } from '../charts/chart';

/** ECharts rounds an axis's ticks to 20 decimals, and fails if that makes them equal. */
const SMALLEST_DRAWN = 1e-12;

/** Replaces each number that is drawn along one axis. */
function mapAlong(chart: Chart, side: 'x' | 'y', map: (value: number) => number): Chart {
  const mapFields = <Key extends string, Item extends Record<Key, number>>(items: Item[], keys: Key[]) =>
    items.map((item) => ({ ...item, ...Object.fromEntries(keys.map((key) => [key, map(item[key])])) }));
  if (chart.kind === 'xy')
    return {
      ...chart,
      series: chart.series.map((own) => ({ ...own, points: mapFields(own.points, [side]) })),
    };
  if (chart.kind === 'histogram' && side === 'x')
    return { ...chart, bins: mapFields(chart.bins, ['from', 'to']) };
  if (chart.kind === 'ranking' && side === 'x')
    return { ...chart, entries: mapFields(chart.entries, ['value']) };
  if (chart.kind === 'bars' && side === (chart.horizontal ? 'x' : 'y'))
    return { ...chart, bars: mapFields(chart.bars, ['value']) };
  if (chart.kind === 'boxes' && side === 'y')
    return { ...chart, boxes: mapFields(chart.boxes, ['low', 'q1', 'median', 'q3', 'high']) };
  return chart;
}

function withUnit(chart: Chart, side: 'x' | 'y'): Chart {
  let largest = 0;
  mapAlong(chart, side, (value) => (largest = Math.max(largest, Math.abs(value))));
  const axis = chart[side];
  if (!(largest > 0 && largest < SMALLEST_DRAWN) || axis.range) return chart;
  const unit = `1e${largest.toExponential().split('e')[1]}`;
  return {
    ...mapAlong(chart, side, (value) => value / Number(unit)),
    [side]: { ...axis, label: `${axis.label} (× ${unit})` },
  };
}

/** An axis of tiny numbers counts in a power of ten, which its label names. */
export const inDrawableUnits = (chart: Chart): Chart => withUnit(withUnit(chart, 'x'), 'y');
