import type { Source } from '../../ml/features/engineer';
import { lossOf } from '../../ml/losses';
import { sortNumbers } from '../../ml/sort';
import { tasks } from '../../ml/task';
import { rankAmong } from '../../ml/trees/histograms/binning';
import { metricScores } from '../../model/scores';
import type { Report, RowGroup } from '../../registry/models/version';
import type { Tested } from '../evaluations/test-metrics';
import type { TrainingData } from './training-data';

const MAX_CATEGORIES = 30;
const MAX_LEVELS = 12;
const PREDICTION_BINS = 10;

/** The test rows' errors by the size of the prediction and by each category, for the version's report. */
export function groupErrors(
  { examples, sources }: TrainingData,
  tested: Tested,
): Pick<Report, 'byPrediction' | 'byCategory'> {
  const { rows, labels } = tested;
  const [loss, scores] = [lossOf(examples), metricScores(tested)];
  const width = scores.length / labels.length;
  const losses = labels.map((label, i) => loss.ofRow(label, scores, i * width));

  function summarise(names: string[], groupOf: (i: number) => number): RowGroup[] {
    const [counts, actual, predicted, lost] = [0, 1, 2, 3].map(() => new Float64Array(names.length));
    for (let i = 0; i < labels.length; i++) {
      const group = groupOf(i);
      counts[group]++;
      actual[group] += labels[i];
      predicted[group] += scores[i];
      lost[group] += losses[i];
    }
    return names.flatMap((label, group) => {
      const count = counts[group];
      const own = loss.metric === 'rmse' ? Math.sqrt(lost[group] / count) : lost[group] / count;
      const means = width === 1 && { actual: actual[group] / count, predicted: predicted[group] / count };
      return count > 0 ? { label, rows: count, ...means, loss: Number.isFinite(own) ? own : undefined } : [];
    });
  }

  function ofCategory({ input, values }: Source): NonNullable<Report['byCategory']> {
    if (input.kind !== 'category' || input.format) return [];
    const { length } = input.levels;
    const groups = summarise([...input.levels, '(missing or unseen)'], (i) =>
      values[rows[i]] < length ? values[rows[i]] : length,
    );
    return [{ column: input.name, levels: groups.sort((a, b) => b.rows - a.rows).slice(0, MAX_LEVELS) }];
  }

  function byPrediction(): RowGroup[] {
    const sorted = sortNumbers(scores.slice());
    const edges = Float64Array.from(
      { length: PREDICTION_BINS - 1 },
      (_, bin) => sorted[Math.floor(((bin + 1) * sorted.length) / PREDICTION_BINS)],
    );
    return summarise(
      Array.from({ length: PREDICTION_BINS }, (_, bin) => String(bin + 1)),
      (i) => rankAmong(edges, scores[i]),
    );
  }

  return {
    byPrediction: tasks[examples.task].hasClasses ? undefined : byPrediction(),
    byCategory: sources
      .filter(({ input }) => input.kind === 'category')
      .slice(0, MAX_CATEGORIES)
      .flatMap(ofCategory),
  };
}
