import type { Labelled, Selection } from '../frame';
import { tasks, type LossSpec } from '../task';
import { logistic } from './logistic';
import type { Loss } from './loss';
import { softmax } from './softmax';
import { squared } from './squared';

export function lossFor(spec: LossSpec): Loss {
  switch (spec.name) {
    case 'squared':
      return squared;
    case 'logistic':
      return logistic;
    case 'softmax':
      return softmax;
  }
}

type HasLoss = Pick<Labelled, 'task' | 'loss'>;

export const lossSpecOf = ({ task, loss }: HasLoss): LossSpec => loss ?? tasks[task].defaultLoss;

export const lossOf = (examples: HasLoss): Loss => lossFor(lossSpecOf(examples));

/** The mean loss of some rows' scores, by the rows' weights. */
export function meanLoss(examples: Labelled, rows: Selection, scores: Float64Array): number {
  const { labels, weights } = examples;
  const loss = lossOf(examples);
  const width = scores.length / rows.length;
  let [sum, total] = [0, 0];
  for (let i = 0; i < rows.length; i++) {
    const weight = weights ? weights[rows[i]] : 1;
    sum += weight * loss.ofRow(labels[rows[i]], scores, i * width);
    total += weight;
  }
  return sum / total;
}
