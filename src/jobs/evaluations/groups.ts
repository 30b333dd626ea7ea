import type { ColumnRequest, LoadedColumn } from '../inputs/column-loader';
import { quote } from '../../common/errors';
import { findColumn } from '../../registry/datasets/columns';
import type { StoredDataset } from '../../registry/datasets/dataset';
import {
  gather,
  labelsOfScore,
  scoreWidth,
  type Column,
  type Labelled,
  type Selection,
} from '../../ml/frame';
import { interleave } from '../../ml/scoring/scorer';
import { selectQuantile } from '../../ml/statistics';
import type { Baseline } from '../../registry/models/version';
import { requireRecipe } from '../../data/recipes/recipes';

/** The columns that a recipe's evaluations look at beside the label. */
export interface Groups {
  baseline?: LoadedColumn;
  /** By row of the dataset. Rows with the same number are not independent. */
  clusters?: ArrayLike<number>;
  /** The model's exposure, by which the baseline's rate is multiplied too. */
  exposure?: LoadedColumn;
  /** The rows whose value is this one are evaluated again on their own. */
  segment?: LoadedColumn & { value: string };
}

export function groupRequests(
  dataset: StoredDataset,
  target: string,
): { baseline?: ColumnRequest; segment?: ColumnRequest & { value: string } } {
  const recipe = requireRecipe(dataset.recipe);
  const request = (name: string | undefined): ColumnRequest | undefined => {
    const column = name === target ? undefined : findColumn(dataset, name);
    return column && { column, asCategory: true };
  };
  const segment = request(recipe.segment?.column);
  return {
    baseline: request(recipe.baseline),
    segment: segment && recipe.segment && { ...segment, value: recipe.segment.value },
  };
}

/** With `classes`, the column holds levels and a label is its class's place; any other level is missing. */
export function toLabels({ values, levels }: LoadedColumn, classes: readonly string[] | undefined): Column {
  if (!levels || !classes) return values;
  const labelOf = levels.map((level) => (classes.includes(level) ? classes.indexOf(level) : NaN));
  const labels = new Float32Array(new SharedArrayBuffer(4 * values.length));
  for (let row = 0; row < labels.length; row++)
    labels[row] = Number.isNaN(values[row]) ? NaN : labelOf[values[row]];
  return labels;
}

export const unexposedWarnings = (count: number, { name }: LoadedColumn): string[] =>
  count > 0 ? [`${count} rows are left out because their exposure ${quote(name)} is 0 or missing.`] : [];

type Means = Pick<Baseline, 'mean' | 'means'>;

function fitMeans(
  labels: Column,
  rows: Selection,
  column: LoadedColumn | undefined,
  exposures?: Column,
): Means {
  const levels = column?.levels ?? [];
  const [sums, counts] = [new Float64Array(levels.length), new Float64Array(levels.length)];
  let [total, size] = [0, 0];
  for (let i = 0; i < rows.length; i++) {
    const label = labels[rows[i]];
    const code = column ? column.values[rows[i]] : NaN;
    const exposure = exposures ? exposures[rows[i]] : 1;
    total += label;
    size += exposure;
    if (Number.isNaN(code)) continue;
    sums[code] += label;
    counts[code] += exposure;
  }
  const means = levels.flatMap((level, code): [string, number][] =>
    counts[code] ? [[level, sums[code] / counts[code]]] : [],
  );
  return { mean: total / size, means };
}

function fitMedians(labels: Column, rows: Selection, column: LoadedColumn | undefined): Means {
  const medianOf = (own: Selection): number => selectQuantile(gather(labels, own), 0.5);
  const means = (column?.levels ?? []).flatMap((level, code): [string, number][] => {
    const own = rows.filter((row) => column!.values[row] === code);
    return own.length > 0 ? [[level, medianOf(own)]] : [];
  });
  return { mean: medianOf(rows), means };
}

/** The simplest model worth beating: the mean label, rate or median, or the classes' shares, for each level of a column if there is one. */
export function fitBaseline(examples: Labelled, rows: Selection, column: LoadedColumn | undefined): Baseline {
  const fit = examples.loss?.name === 'absolute' ? fitMedians : fitMeans;
  const all = Array.from({ length: scoreWidth(examples) }, (_, k) =>
    fit(labelsOfScore(examples, k), rows, column, examples.exposures),
  );
  return { ...all[0], column: column?.name, perClass: all.length > 1 ? all : undefined };
}

function scoreMeans(baseline: Means, rows: Selection, column: LoadedColumn | undefined): Float64Array {
  const scores = new Float64Array(rows.length).fill(baseline.mean);
  if (!column?.levels) return scores;
  const means = new Map(baseline.means);
  const byCode = column.levels.map((level) => means.get(level) ?? baseline.mean);
  for (let i = 0; i < rows.length; i++) {
    const code = column.values[rows[i]];
    if (!Number.isNaN(code)) scores[i] = byCode[code];
  }
  return scores;
}

export function scoreBaseline(
  baseline: Baseline,
  rows: Selection,
  { baseline: column, exposure }: Groups,
): Float64Array {
  const scores = interleave(
    (baseline.perClass ?? [baseline]).map((means) => scoreMeans(means, rows, column)),
  );
  return exposure ? scores.map((rate, i) => rate * exposure.values[rows[i]]) : scores;
}
