// Signs that rows are not independent of each other, so that a random split flatters.
import { gather, type Column, type Selection } from '../frame';
import { weightedMean } from '../statistics';

/** The first rows of the file, which keeps the rows of a series or a group together. */
const MAX_ROWS = 20_000;
const MIN_PAIRS = 100;
const MIN_GROUPS = 20;
/** A category with more rows for each level is simply a feature. */
const MAX_GROUP_ROWS = 100;
const MIN_EQUAL_SHARE = 0.98;
/** The lags at which a season may show: in steps, the next row, a week of days and a year of months. */
const LAGS = [1, 7, 12];

function groupRows(columns: readonly Column[], rows: Selection): number[][] {
  const groups = new Map<string, number[]>();
  for (const row of rows.subarray(0, MAX_ROWS)) {
    const key = columns.map((column) => column[row]).join();
    if (!groups.get(key)?.push(row)) groups.set(key, [row]);
  }
  return [...groups.values()];
}

/** Whether a column could name series: whole numbers, each in many rows. */
export function hasFewValues(column: Column, rows: Selection): boolean {
  const values = gather(column, rows.subarray(0, MAX_ROWS));
  return (
    values.every((x) => Number.isNaN(x) || Number.isInteger(x)) && new Set(values).size <= values.length / 10
  );
}

/** How much a label's distance from its series' mean is like that of an earlier row, less what chance would give. */
export function serialCorrelation(
  times: Column,
  names: readonly Column[],
  labels: Column,
  rows: Selection,
): number {
  const series = groupRows(names, rows).map((own) => {
    const values = Float64Array.from(
      own.filter((row) => !Number.isNaN(times[row])).sort((a, b) => times[a] - times[b]),
      (row) => labels[row],
    );
    const mean = weightedMean(values);
    return {
      signs: values.map((value) => Math.sign(value - mean)),
      isSeries: new Set(own.map((row) => times[row])).size > own.length / 2,
    };
  });
  const correlations = LAGS.map((lag) => {
    let [sum, squares, pairs] = [0, 0, 0];
    for (const { signs } of series.filter(({ isSeries }) => isSeries)) {
      const mean = weightedMean(signs);
      for (let i = lag; i < signs.length; i++, pairs++) {
        sum += (signs[i] - mean) * (signs[i - lag] - mean);
        squares += (signs[i] - mean) ** 2;
      }
    }
    return pairs < MIN_PAIRS ? 0 : sum / squares - 2 / Math.sqrt(pairs) || 0;
  });
  return Math.max(...correlations);
}

/** Whether a column has many values of a few rows each, whose labels are equal far more often than chance would have it. */
export function namesGroups(column: Column, isOrdered: boolean, labels: Column, rows: Selection): boolean {
  const sample = rows.subarray(0, MAX_ROWS);
  const firsts = new Map<number, number>();
  const counts = new Map<number, number>();
  let [repeats, equal] = [0, 0];
  for (const row of sample) {
    counts.set(labels[row], (counts.get(labels[row]) ?? 0) + 1);
    if (Number.isNaN(column[row])) continue;
    if (!firsts.has(column[row])) firsts.set(column[row], labels[row]);
    else {
      repeats++;
      equal += Number(firsts.get(column[row]) === labels[row]);
    }
  }
  if (firsts.size < MIN_GROUPS || repeats < sample.length / 3 || sample.length > MAX_GROUP_ROWS * firsts.size)
    return false;
  const chance = [...counts.values()].reduce((sum, count) => sum + (count / sample.length) ** 2, 0);
  if (equal / repeats - chance < MIN_EQUAL_SHARE * (1 - chance)) return false;
  // A number whose neighbours have like labels too is a cause, and no name.
  const inOrder = [...firsts].sort((a, b) => a[0] - b[0]).map(([, label]) => label);
  const distanceAt = (lag: number): number =>
    weightedMean(Float64Array.from(inOrder.slice(lag), (label, i) => Math.abs(label - inOrder[i])));
  return !isOrdered || distanceAt(1) > distanceAt(inOrder.length >> 2) / 2;
}
