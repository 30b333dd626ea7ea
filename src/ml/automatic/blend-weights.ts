import type { Examples, Selection } from '../frame';
import { addScaled } from '../linear/vectors';
import { applyLink } from '../predictor';
import { tasks } from '../task';
import { meanLoss } from '../trees/early-stopping';

/** Weights are multiples of its inverse. Finer ones would fit the validation rows' noise. */
const PARTS = 10;

/** Every way to share out `total` among `count`, those that give most to the first coming first. */
function shareOut(total: number, count: number): number[][] {
  if (count === 1) return [[total]];
  return Array.from({ length: total + 1 }, (_, rest) =>
    shareOut(rest, count - 1).map((others) => [total - rest, ...others]),
  ).flat();
}

/** The weights of the members whose blend has the lowest loss on `rows`, and that blend's scores there. */
export function chooseBlend(
  examples: Examples,
  rows: Selection,
  sumsByMember: Float64Array[],
): { weights: number[]; scores: Float64Array } {
  const width = sumsByMember[0].length / rows.length;
  const link = tasks[examples.task].lossLink;
  let best: { weights: number[]; scores: Float64Array; loss: number } | undefined;
  for (const parts of shareOut(PARTS, sumsByMember.length)) {
    const weights = parts.map((part) => part / PARTS);
    const scores = new Float64Array(rows.length * width);
    weights.forEach((weight, member) => weight > 0 && addScaled(scores, weight, sumsByMember[member]));
    for (let at = 0; at < scores.length; at += width) applyLink(link, scores, at, width);
    const loss = meanLoss(examples, rows, scores);
    if (!best || loss < best.loss) best = { weights, scores, loss };
  }
  return best!;
}
