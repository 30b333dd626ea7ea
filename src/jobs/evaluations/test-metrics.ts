import { gather, gatherScores, keepWhere, type Selection } from '../../ml/frame';
import { evaluate, metricNamesOf, type Metrics } from '../../ml/metrics';
import { confidenceIntervals } from '../../ml/metrics/confidence';
import { pinballLoss } from '../../ml/losses/pinball';
import { toLossSpec } from '../../ml/task';
import type { Baseline, TestMetrics } from '../../registry/models/version';
import { metricScores, type Scores } from '../../model/scores';
import type { ModelFile } from '../../model/model-file';
import { scoreBaseline, type Groups } from './groups';

/** A model's results on some rows of a dataset. `labels` and `scores` line up with `rows`. */
export interface Tested extends Scores {
  rows: Selection;
  labels: Float64Array;
}

function coverageOf(
  { labels, scores, below, above }: Tested,
  counts: (i: number) => boolean,
): { coverage: number; meanWidth: number } | undefined {
  if (!below || !above) return undefined;
  let [rows, covered, width] = [0, 0, 0];
  for (let i = 0; i < labels.length; i++) {
    if (!counts(i)) continue;
    rows++;
    covered += Number(scores[i] + below[i] <= labels[i] && labels[i] <= scores[i] + above[i]);
    width += above[i] - below[i];
  }
  return rows ? { coverage: covered / rows, meanWidth: width / rows } : undefined;
}

function quantileMetrics(levels: number[], { labels, quantiles }: Tested): TestMetrics['quantiles'] {
  if (!quantiles || labels.length === 0) return undefined;
  return levels.map((level, k) => {
    let [below, atOrBelow, loss] = [0, 0, 0];
    labels.forEach((label, i) => {
      const residual = label - quantiles[i * levels.length + k];
      below += Number(residual < 0);
      atOrBelow += Number(residual <= 0);
      loss += pinballLoss(level, residual) / 2;
    });
    const { length } = labels;
    return { level, below: below / length, atOrBelow: atOrBelow / length, pinballLoss: loss / length };
  });
}

/** The headline metrics, with the figures that put them in proportion. */
export function testMetrics(
  file: Pick<ModelFile, 'task' | 'threshold' | 'loss' | 'tweediePower' | 'quantiles'>,
  tested: Tested,
  groups: Groups,
  /** Or its scores of the same rows. */
  baseline: Baseline | Float64Array | undefined,
): TestMetrics {
  const { rows, labels } = tested;
  const scores = metricScores(tested);
  const width = scores.length / labels.length;
  const measure = (actual: Float64Array, predicted: Float64Array): Metrics | undefined =>
    actual.length
      ? evaluate(file.task, actual, predicted, { threshold: file.threshold, loss: toLossSpec(file) })
      : undefined;
  const { segment } = groups;
  const code = segment?.levels?.indexOf(segment.value);
  const inSegment = (i: number): boolean => segment !== undefined && segment.values[rows[i]] === code;
  const interval = coverageOf(tested, () => true);
  const test = measure(labels, scores);
  const measureAt = (places: Selection): Metrics =>
    measure(gather(labels, places), gatherScores(scores, width, places)) ?? { rows: 0 };
  const clusterOf = (i: number): number => groups.clusters?.[rows[i]] ?? rows[i];
  return {
    test,
    confidence:
      test && confidenceIntervals(test, metricNamesOf(file.task, toLossSpec(file)), measureAt, clusterOf),
    baseline:
      baseline &&
      measure(labels, baseline instanceof Float64Array ? baseline : scoreBaseline(baseline, rows, groups)),
    cardOnly: measure(
      keepWhere(labels, inSegment),
      keepWhere(scores, (i) => inSegment(Math.floor(i / width))),
    ),
    interval: interval && { ...interval, cardOnlyCoverage: coverageOf(tested, inSegment)?.coverage },
    quantiles:
      file.quantiles &&
      quantileMetrics(
        file.quantiles.map(({ level }) => level),
        tested,
      ),
  };
}
