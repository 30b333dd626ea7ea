import type { Examples, Selection } from '../frame';
import { addScaled, dot } from '../linear/vectors';
import { lossOf, meanLoss } from '../losses';
import { applyLink } from '../predictor';
import { createRandom } from '../random';

/** The weights that are tried are multiples of its inverse. */
const PARTS = 10;
const BLOCKS = 50;
const RESAMPLES = 100;
/** This share of the weight goes equally to the members whose own loss is near the best: an average seldom loses. */
const EQUAL_SHARE = 0.4;
const NEAR = 1.15;
/** A member that weighs less is not worth its size. */
const MIN_WEIGHT = 0.08;

/** Every way to share out `total` among `count`, those that give most to the first coming first. */
function shareOut(total: number, count: number): number[][] {
  if (count === 1) return [[total]];
  return Array.from({ length: total + 1 }, (_, rest) =>
    shareOut(rest, count - 1).map((others) => [total - rest, ...others]),
  ).flat();
}

/** The scores of a blend, from its members' sums. */
export function blendScores(
  examples: Examples,
  rows: number,
  sumsByMember: Float64Array[],
  weights: number[],
): Float64Array {
  const scores = new Float64Array(sumsByMember[0].length);
  const width = scores.length / rows;
  weights.forEach((weight, member) => addScaled(scores, weight, sumsByMember[member]));
  const { link } = lossOf(examples);
  for (let at = 0; at < scores.length; at += width) applyLink(link, scores, at, width);
  return scores;
}

function lossByBlock(examples: Examples, rows: Selection, scores: Float64Array): Float64Array {
  const width = scores.length / rows.length;
  const blocks = Math.min(BLOCKS, rows.length);
  return new Float64Array(blocks).map((_, block) => {
    const [from, to] = [block, block + 1].map((edge) => Math.floor((edge * rows.length) / blocks));
    const own = rows.subarray(from, to);
    const weight = own.reduce((sum, row) => sum + (examples.weights?.[row] ?? 1), 0);
    return weight * meanLoss(examples, own, scores.subarray(from * width, to * width));
  });
}

/**
 * The members' weights: the mean of those that are best on each of many resamples of the validation rows. A member
 * is then dropped only on firm evidence, and not for a few odd rows (Caruana and others, 2004).
 */
export function chooseWeights(examples: Examples, rows: Selection, sumsByMember: Float64Array[]): number[] {
  if (sumsByMember.length === 1) return [1];
  const blends = shareOut(PARTS, sumsByMember.length).map((parts) => parts.map((part) => part / PARTS));
  const losses = blends.map((weights) =>
    lossByBlock(examples, rows, blendScores(examples, rows.length, sumsByMember, weights)),
  );
  const random = createRandom(0);
  const means = new Float64Array(sumsByMember.length);
  for (let resample = 0; resample < RESAMPLES; resample++) {
    const draws = new Float64Array(losses[0].length);
    for (let i = 0; i < draws.length; i++) draws[Math.floor(random() * draws.length)]++;
    const totals = losses.map((byBlock) => dot(byBlock, draws));
    const best = totals.reduce((lowest, total, i) => (total < totals[lowest] ? i : lowest), 0);
    addScaled(means, (1 - EQUAL_SHARE) / RESAMPLES, Float64Array.from(blends[best]));
  }
  const alone = sumsByMember.map((sums) =>
    meanLoss(examples, rows, blendScores(examples, rows.length, [sums], [1])),
  );
  const near = [...alone.keys()].filter((member) => alone[member] <= NEAR * Math.min(...alone));
  for (const member of near) means[member] += EQUAL_SHARE / near.length;
  const kept = Array.from(means, (weight) => (weight < MIN_WEIGHT ? 0 : weight));
  const total = kept.reduce((sum, weight) => sum + weight);
  return kept.map((weight) => weight / total);
}
