/** A number, less `centre` and over `spread`, then smoothly clipped. A missing one is 0. */
export interface NumberInput {
  kind: 'number';
  feature: number;
  /** The least and the greatest value that count. One beyond them counts as the nearer. */
  range: number[];
  centre: number;
  spread: number;
}

/** 1 where a category has this level, and otherwise 0. */
export interface LevelInput {
  kind: 'level';
  feature: number;
  level: number;
}

/** 1 where a feature is missing, and otherwise 0. */
export interface MissingInput {
  kind: 'missing';
  feature: number;
}

export type NetworkInput = NumberInput | LevelInput | MissingInput;

export interface Layer {
  /** Laid out [input][unit]. */
  weights: number[];
  biases: number[];
}

/**
 * Dense layers in float32, each but the last followed by `hardSwish`. The last has a unit for each of a predictor's
 * sums, and `scale` times that unit is added to the sum.
 */
export interface Network {
  inputs: NetworkInput[];
  layers: Layer[];
  scale: number;
  /** Each input's mean over the training rows. Contributions are measured from there. */
  means: number[];
}

/** No number's input is beyond it. */
export const CLIP = 3;

export const hardSwish = (x: number): number => x * Math.min(Math.max(x / 6 + 0.5, 0), 1);

export function inputValue(input: NetworkInput, x: number): number {
  if (input.kind === 'level') return x === input.level ? 1 : 0;
  if (input.kind === 'missing') return Number.isNaN(x) ? 1 : 0;
  if (Number.isNaN(x)) return 0;
  const z = (Math.min(Math.max(x, input.range[0]), input.range[1]) - input.centre) / input.spread;
  return z / Math.sqrt(1 + (z * z) / (CLIP * CLIP));
}

export const weightCount = ({ layers }: Network): number =>
  layers.reduce((count, { weights }) => count + weights.length, 0);
