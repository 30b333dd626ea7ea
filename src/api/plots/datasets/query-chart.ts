import { Unprocessable } from '../../../common/errors';
import type { Chart } from '../charts/chart';
import { counted } from '../charts/labels';

export const queryMarks = ['bars', 'line', 'dots'] as const;
export type QueryMark = (typeof queryMarks)[number];

export const MAX_CHART_ROWS = 2000;
const MAX_BARS = 30;
const MAX_SERIES = 3;

export interface QueryRows {
  columns: { name: string; type: string }[];
  rows: unknown[][];
  truncated: boolean;
}

const isNumeric = (type: string): boolean =>
  /^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|FLOAT|DOUBLE|DECIMAL\(.*\))$/.test(type);
const isTime = (type: string): boolean => /^(DATE|TIMESTAMP(_\w+)?)$/.test(type);
const numberOf = (cell: unknown): number => (cell === null ? NaN : Number(cell));
const labelOf = (cell: unknown): string => (typeof cell === 'string' ? cell : JSON.stringify(cell));

function timeOf(cell: unknown): number {
  const [day, time = '00:00'] = labelOf(cell).split(' ');
  return Date.parse(`${day}T${time}Z`);
}

const coverage = (shown: number, isCut: boolean): string =>
  isCut ? `The first ${counted(shown, 'row')}` : counted(shown, 'row');

function requireSome<Item>(items: Item[]): Item[] {
  if (items.length > 0) return items;
  throw new Unprocessable('The query gives no numbers to draw.');
}

function barsOf({ columns, rows, truncated }: QueryRows, at: number): Chart {
  const [labels, values] = [{ label: columns[0].name }, { label: columns[at].name }];
  const all = rows.map((row) => ({ label: labelOf(row[0]), value: numberOf(row[at]) }));
  const bars = requireSome(all.slice(0, MAX_BARS).filter(({ value }) => Number.isFinite(value)));
  if (new Set(bars.map(({ label }) => label)).size < bars.length)
    throw new Unprocessable('Each bar needs a label of its own. Group the rows by the first column.');
  const subtitle = coverage(bars.length, truncated || all.length > MAX_BARS);
  const horizontal = !isNumeric(columns[0].type) && bars.length <= MAX_BARS / 2;
  const [x, y] = horizontal ? [values, labels] : [labels, values];
  return { kind: 'bars', title: `${values.label} by ${labels.label}`, subtitle, horizontal, x, y, bars };
}

function seriesOf(
  { columns, rows, truncated }: QueryRows,
  measures: number[],
  wanted?: 'line' | 'dots',
): Chart {
  const time = isTime(columns[0].type) || undefined;
  const xs = rows.map(([cell]) => (time ? timeOf(cell) : numberOf(cell)));
  const rises = xs.length > 1 && xs.every((x, i) => i === 0 || x > xs[i - 1]);
  const series = measures.slice(0, MAX_SERIES).map((at) => ({
    name: columns[at].name,
    mark: wanted ?? (rises ? 'line' : 'dots'),
    points: rows
      .map((row, i) => ({ x: xs[i], y: numberOf(row[at]) }))
      .filter(({ x, y }) => Number.isFinite(x) && Number.isFinite(y))
      .sort((a, b) => a.x - b.x),
  }));
  const label = series.map(({ name }) => name).join(', ');
  return {
    kind: 'xy',
    title: `${label} by ${columns[0].name}`,
    subtitle: coverage(rows.length, truncated),
    x: { label: columns[0].name, time },
    y: { label },
    series: requireSome(series.filter(({ points }) => points.length > 0)),
  };
}

/** The first column gives the labels or the x axis, and the numbers after it the values. */
export function queryChart(answer: QueryRows, mark?: QueryMark): Chart {
  const { columns } = answer;
  const measures = [...columns.keys()].filter((at) => at > 0 && isNumeric(columns[at].type));
  if (measures.length === 0)
    throw new Unprocessable('A chart needs a first column to draw along, then a column of numbers.');
  const isContinuous = isNumeric(columns[0].type) || isTime(columns[0].type);
  if (mark === 'bars' || (mark === undefined && !isContinuous)) return barsOf(answer, measures[0]);
  if (isContinuous) return seriesOf(answer, measures, mark);
  throw new Unprocessable('Lines and dots need numbers or times in the first column. Choose bars.');
}
