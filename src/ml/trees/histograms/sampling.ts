import { uniformAt } from '../../random';

/** Which rows a tree sees. Every draw depends on a seed and the row's position alone. */
export interface Sampling {
  rate: number;
  replacement: boolean;
}

const MAX_WEIGHT = 15;

export function drawsEveryRow({ rate, replacement }: Sampling): boolean {
  return rate === 1 && !replacement;
}

/** For each `k`, the chance that a row is drawn at most `k` times: Poisson with replacement, else Bernoulli. */
export function weightDistribution({ rate, replacement }: Sampling): Float64Array {
  const cumulative = new Float64Array(MAX_WEIGHT + 1).fill(1);
  if (!replacement) return cumulative.fill(1 - rate, 0, 1);
  for (let k = 0, chance = Math.exp(-rate), sum = 0; k < MAX_WEIGHT; chance *= rate / ++k) {
    cumulative[k] = sum += chance;
  }
  return cumulative;
}

/** How many times the tree with this seed draws a row. */
export function drawWeight(distribution: Float64Array, seed: number, position: number): number {
  const draw = uniformAt(seed, position);
  // The likely cases take no branch: it could not be predicted.
  let weight =
    Number(draw >= distribution[0]) + Number(draw >= distribution[1]) + Number(draw >= distribution[2]);
  while (draw >= distribution[weight]) weight++;
  return weight;
}
