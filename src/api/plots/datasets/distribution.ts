import { identifier } from '../../../data/tables/sql';
import type { ChartBody } from '../charts/chart';
import { coverage, withUnit } from '../charts/labels';
import { grouped, histogram, MAX_GROUPS, roundBins, spanOf } from './aggregates';
import type { DatasetPlot, Select } from './dataset-plot';

const MAX_BINS = 50;
const MAX_LEVELS = 15;
const SECOND = 1000;
const HOUR = 3600 * SECOND;
const DAY = 24 * HOUR;
const timeSteps = [
  SECOND,
  60 * SECOND,
  600 * SECOND,
  HOUR,
  6 * HOUR,
  DAY,
  7 * DAY,
  28 * DAY,
  91 * DAY,
  365 * DAY,
];

const rowsAxis = { label: 'Rows', whole: true };

async function ofCategory(select: Select, value: string, label: string, rows: number): Promise<ChartBody> {
  const bars = await grouped(select, value, 'count(*)', 'value desc', MAX_LEVELS);
  const cut = bars.length === MAX_LEVELS ? `The ${MAX_LEVELS} commonest values · ` : '';
  const subtitle = cut + coverage(bars, rows, 'row');
  return { kind: 'bars', horizontal: true, subtitle, x: rowsAxis, y: { label }, bars };
}

async function ofTime(select: Select, value: string, label: string, rows: number): Promise<ChartBody> {
  const milliseconds = `(case when isfinite(${value}) then epoch_ms(${value}) end)`;
  const span = await spanOf(select, milliseconds, rows);
  const least = (span.high - span.low) / 60;
  const width = timeSteps.find((step) => step >= least) ?? Math.ceil(least / (365 * DAY)) * 365 * DAY;
  const low = Math.floor(span.low / width) * width;
  const bins = await histogram(select, milliseconds, {
    low,
    width,
    count: Math.floor((span.high - low) / width) + 1,
  });
  return {
    kind: 'histogram',
    subtitle: coverage(bins, rows, 'row'),
    x: { label, time: true },
    y: rowsAxis,
    bins,
  };
}

async function ofNumber(select: Select, value: string, label: string, rows: number): Promise<ChartBody> {
  const span = await spanOf(select, value, rows);
  const [{ whole }] = await select<{ whole: boolean }>(
    `select bool_and(${value} = floor(${value})) as whole from data`,
  );
  if (whole && span.high - span.low < MAX_GROUPS) {
    const bars = await grouped(select, value, 'count(*)', 'key');
    return { kind: 'bars', subtitle: coverage(bars, rows, 'row'), x: { label }, y: rowsAxis, bars };
  }
  const bins = await histogram(select, value, roundBins(span, MAX_BINS, whole ? 1 : 0));
  return { kind: 'histogram', subtitle: coverage(bins, rows, 'row'), x: { label }, y: rowsAxis, bins };
}

const byType = { category: ofCategory, datetime: ofTime, number: ofNumber };

export const distribution: DatasetPlot = {
  name: 'distribution',
  title: 'Distribution of a column',
  needs: [],
  async chart({ select, rows, recipe, column }) {
    const value = `data.${identifier(column.name)}`;
    const body = await byType[column.type](select, value, withUnit(column.name, recipe), rows);
    return { ...body, title: `Distribution of ${column.name}` };
  },
};
