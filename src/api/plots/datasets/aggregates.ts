import type { ChartOf, Point } from '../charts/chart';
import type { Select } from './dataset-plot';

const SAMPLE_ROWS = 100_000;
const TAIL = 0.001;
/** Outliers are left out once they would squeeze the other rows into less than a quarter of the axis. */
const MAX_STRETCH = 4;
export const MAX_GROUPS = 24;

/** Equal bins: `count` of them, each `width` wide, from `low`. */
export interface Bins {
  low: number;
  width: number;
  count: number;
}

export interface Span {
  low: number;
  high: number;
}

/** 1, 2 or 5 times a power of ten, and no less than `least`. */
function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

const tidy = (value: number): number => Number(value.toPrecision(14));
const double = (value: number): string => `'${value}'::double`;

/** The values worth an axis: all of them, unless a few far ones would flatten the plot. */
export async function spanOf(select: Select, value: string, rows: number): Promise<Span> {
  const percent = Math.min(100, (100 * SAMPLE_ROWS) / rows).toFixed(6);
  const finite = `(select ${value}::double as v from data where isfinite(${value}::double))`;
  const [{ low, high, inner }] = await select<{ low: number | null; high: number; inner: number[] | null }>(`
    select * from (select min(v) as low, max(v) as high from ${finite}),
      (select quantile_disc(v, [${TAIL}, ${1 - TAIL}]) as "inner"
       from ${finite} using sample ${percent}% (bernoulli, 1))`);
  if (low === null) return { low: 0, high: 1 };
  const stretched = inner && inner[1] > inner[0] && high - low > MAX_STRETCH * (inner[1] - inner[0]);
  return stretched ? { low: inner[0], high: inner[1] } : { low, high };
}

/** About `most` bins or fewer, with round edges, none narrower than `minWidth`. */
export function roundBins({ low, high }: Span, most: number, minWidth = 0): Bins {
  const width = roundStep(Math.max(high / most - low / most, minWidth, Math.abs(high) * 1e-12) || 1);
  const start = tidy(Math.floor(low / width) * width);
  return { low: start, width, count: Math.floor(high / width - start / width + 1e-9) + 1 };
}

/** Exactly `count` bins between round ends. */
export function exactBins(span: Span, count: number): Bins {
  const round = roundBins(span, 10);
  return { low: round.low, width: tidy((round.width * round.count) / count), count };
}

/** The nudge keeps a value that lies on an edge, such as 0.3 with a width of 0.1, in the bin that it starts. */
function binOf(value: string, { low, width }: Bins): string {
  return `floor(${value}::double / ${double(width)} - ${double(low / width)} + 1e-9)`;
}

export async function histogram(
  select: Select,
  value: string,
  bins: Bins,
): Promise<ChartOf<'histogram'>['bins']> {
  const found = await select<{ bin: number; rows: number }>(`
    select bin, count(*) as "rows" from (select ${binOf(value, bins)} as bin from data)
    where bin between 0 and ${bins.count - 1} group by bin`);
  const edge = (bin: number): number => tidy(tidy(bins.low / bins.width + bin) * bins.width);
  return Array.from({ length: bins.count }, (_, bin) => ({
    from: edge(bin),
    to: edge(bin + 1),
    rows: found.find((row) => row.bin === bin)?.rows ?? 0,
  }));
}

/** One point for each occupied cell of a grid, at the mean of its rows. */
export function density(select: Select, x: string, across: Bins, y: string, up: Bins): Promise<Point[]> {
  return select(`
    select round(avg(x), 4) as x, round(avg(y), 4) as y, count(*) as "rows"
    from (select ${x} as x, ${y} as y, ${binOf(x, across)} as i, ${binOf(y, up)} as j from data)
    where i between 0 and ${across.count - 1} and j between 0 and ${up.count - 1}
    group by i, j order by i, j`);
}

export interface Group {
  label: string;
  value: number;
  rows: number;
}

/** The `measure` of each of the commonest values of `key`, in the `order` of `key` or of `value`. */
export async function grouped(
  select: Select,
  key: string,
  measure: string,
  order: 'key' | 'value desc',
  most = MAX_GROUPS,
): Promise<Group[]> {
  const groups = await select<{ key: string | number; value: number; rows: number }>(`
    select * from (
      select ${key} as "key", ${measure} as "value", count(*) as "rows"
      from data where ${key} is not null group by 1 order by 3 desc, 1 limit ${most})
    order by ${order}, "key"`);
  return groups.map(({ key, value, rows }) => ({ label: String(key), value, rows }));
}

/** Percentiles of an amount of money, from counts of each cent, so that memory does not grow with the rows. */
export async function moneyBoxes(
  select: Select,
  key: string,
  amount: string,
): Promise<ChartOf<'boxes'>['boxes']> {
  const at = (share: number): string => `min(amount) filter (below >= ${share} * total)`;
  const boxes = await select<Omit<ChartOf<'boxes'>['boxes'][number], 'label'> & { key: string | number }>(`
    with counts as (
      select ${key} as "key", round(${amount}::double, 2) as amount, count(*) as n from data
      where ${key} is not null and isfinite(${amount}::double) group by all),
    running as (
      select *, sum(n) over (partition by "key" order by amount) as below, sum(n) over (partition by "key") as total
      from counts)
    select * from (
      select "key", ${at(0.05)} as low, ${at(0.25)} as q1, ${at(0.5)} as median, ${at(0.75)} as q3,
        ${at(0.95)} as high, sum(n) as "rows"
      from running group by "key" order by "rows" desc, "key" limit ${MAX_GROUPS})
    order by "key"`);
  return boxes.map(({ key, ...box }) => ({ label: String(key), ...box }));
}
