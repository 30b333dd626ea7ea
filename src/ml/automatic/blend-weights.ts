import type { Labelled, Selection } from '../frame';
import { addScaled } from '../vectors';
import { meanLossOfSums } from '../losses';

const STEPS = 12;
/** Members whose own loss is near the best start in the blend: an average seldom loses, and few rows cannot tell them apart. */
const NEAR = 1.1;
const MAX_STARTERS = 5;

/** The weights add up to 1. */
export function blendSums(sumsByMember: Float64Array[], weights: number[]): Float64Array {
  const sums = new Float64Array(sumsByMember[0].length);
  weights.forEach((weight, member) => weight > 0 && addScaled(sums, weight, sumsByMember[member]));
  return sums;
}

/** Each step adds the member that lowers the blend's loss most, perhaps once more (Caruana and others, 2004). */
export function chooseWeights(examples: Labelled, rows: Selection, sumsByMember: Float64Array[]): number[] {
  if (sumsByMember.length === 1) return [1];
  const lossOf = (sums: Float64Array): number => {
    const loss = meanLossOfSums(examples, rows, sums);
    return Number.isNaN(loss) ? Infinity : loss;
  };
  const alone = sumsByMember.map(lossOf);
  const order = [...alone.keys()].sort((a, b) => alone[a] - alone[b] || a - b);
  const chosen = order.slice(0, MAX_STARTERS).filter((m, i) => i === 0 || alone[m] <= NEAR * alone[order[0]]);
  const sharesOf = (size: number) => alone.map((_, m) => chosen.filter((own) => own === m).length / size);
  for (let step = 0; step < STEPS; step++) {
    const size = chosen.length + 1;
    const others = blendSums(sumsByMember, sharesOf(size));
    const losses = sumsByMember.map((sums) => lossOf(blendSums([others, sums], [1, 1 / size])));
    chosen.push(losses.indexOf(Math.min(...losses)));
  }
  return sharesOf(chosen.length);
}
