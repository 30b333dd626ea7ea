import { gather, type Column, type Labelled, type Selection } from '../frame';
import { createRandom, shuffle } from '../random';
import { sortNumbers } from '../sort';
import { tasks } from '../task';
import { rankAmong } from '../trees/histograms/binning';
import { subsample } from '../validation/partition';

const MAX_ROWS = 3000;
const MIN_ROWS = 20;

/** The positions of the values in ascending order. Equal values keep theirs. */
function orderBy(values: Float64Array): Uint32Array {
  const sorted = sortNumbers(values.slice());
  const [order, ties] = [new Uint32Array(values.length), new Uint32Array(values.length)];
  for (let i = 0; i < values.length; i++) {
    const rank = rankAmong(sorted, values[i]);
    order[rank + ties[rank]++] = i;
  }
  return order;
}

/**
 * Gives a function that tells how much a column alone says of the label, whatever the shape of the relation. It is 1
 * if rows that are neighbours in the column have labels as alike as can be, and near 0 if they are no more alike than
 * any two. A quantity's labels count by their ranks, as in Chatterjee's correlation (2021).
 */
export function neighbourAgreement(
  examples: Labelled,
  training: Selection,
): { rows: number; of: (column: Column) => number } {
  const { groups, task } = examples;
  // Copies of a row would be each other's neighbours in every column.
  const distinct = groups ? training.filter((row) => groups[row] === row) : training;
  // In a random order, so that ties in a column do not follow the file, which may be sorted by the label.
  const rows = shuffle(subsample(distinct, MAX_ROWS), createRandom(0));
  const raw = gather(examples.labels, rows);
  const sorted = raw.toSorted();
  const labels = raw.map((label) => rankAmong(sorted, label));
  const { hasClasses } = tasks[task];
  function roughness(order: Uint32Array): number {
    let sum = 0;
    for (let i = 1; i < order.length; i++) {
      const step = labels[order[i]] - labels[order[i - 1]];
      sum += hasClasses ? Number(step !== 0) : step * step;
    }
    return sum;
  }
  const all = rows.map((_, i) => i);
  const [least, chance] = [roughness(orderBy(labels)), roughness(all)];
  return {
    rows: rows.length,
    of(column) {
      if (rows.length < MIN_ROWS || chance <= least) return 0;
      const values = gather(column, rows).map((x) => (Number.isNaN(x) ? Number.MAX_VALUE : x));
      return (chance - roughness(orderBy(values))) / (chance - least);
    },
  };
}
