import { withExposure, type Labelled, type Selection } from '../frame';
import { applyLink } from '../predictor';
import { tasks, type LossSpec } from '../task';
import { gamma } from './gamma';
import { logistic } from './logistic';
import type { Loss } from './loss';
import { absolute, pinball } from './pinball';
import { poisson } from './poisson';
import { softmax } from './softmax';
import { squared } from './squared';
import { tweedie } from './tweedie';

export function lossFor(spec: LossSpec): Loss {
  switch (spec.name) {
    case 'squared':
      return squared;
    case 'logistic':
      return logistic;
    case 'softmax':
      return softmax;
    case 'absolute':
      return absolute;
    case 'pinball':
      return pinball(spec.level);
    case 'poisson':
      return poisson;
    case 'gamma':
      return gamma;
    case 'tweedie':
      return tweedie(spec.power);
  }
}

type HasLoss = Pick<Labelled, 'task' | 'loss'>;

export const lossSpecOf = ({ task, loss }: HasLoss): LossSpec => loss ?? tasks[task].defaultLoss;

export const lossOf = (examples: HasLoss): Loss => lossFor(lossSpecOf(examples));

/** The mean loss of a predictor's scores of some rows, by the rows' weights. */
export function meanLoss(examples: Labelled, rows: Selection, scores: Float64Array): number {
  const { labels, weights } = examples;
  const loss = lossOf(examples);
  const width = scores.length / rows.length;
  const predicted = withExposure(examples, rows, scores);
  let [sum, total] = [0, 0];
  for (let i = 0; i < rows.length; i++) {
    const weight = weights ? weights[rows[i]] : 1;
    sum += weight * loss.ofRow(labels[rows[i]], predicted, i * width);
    total += weight;
  }
  return sum / total;
}

/** Each row's loss, times its weight. */
export function lossesOfRows(examples: Labelled, rows: Selection, scores: Float64Array): Float64Array {
  const { labels, weights } = examples;
  const [loss, width] = [lossOf(examples), scores.length / rows.length];
  const predicted = withExposure(examples, rows, scores);
  return new Float64Array(rows).map(
    (row, i) => (weights?.[row] ?? 1) * loss.ofRow(labels[row], predicted, i * width),
  );
}

/** The scores of `rows` rows, from their sums. */
export function scoresOfSums(examples: HasLoss, rows: number, sums: Float64Array): Float64Array {
  const [scores, width, { link }] = [sums.slice(), sums.length / rows, lossOf(examples)];
  if (link !== 'identity')
    for (let at = 0; at < scores.length; at += width) applyLink(link, scores, at, width);
  return scores;
}

export const meanLossOfSums = (examples: Labelled, rows: Selection, sums: Float64Array): number =>
  meanLoss(examples, rows, scoresOfSums(examples, rows.length, sums));
