import { addScaled, dot, rowsOf } from '../vectors';
import { hardSwish, inputValue, type Network } from '../network-model';

/** Across a shorter step, an activation's difference is mostly rounding. */
const MIN_STEP = 1e-9;

interface DenseLayer {
  /** One row for each input. */
  weights: Float64Array[];
  biases: Float64Array;
}

/** Each layer's sums, in float64. */
function sumsByLayer(layers: readonly DenseLayer[], inputs: Float64Array): Float64Array[] {
  let values = inputs;
  return layers.map(({ weights, biases }) => {
    const sums = biases.slice();
    for (let i = 0; i < values.length; i++) if (values[i] !== 0) addScaled(sums, values[i], weights[i]);
    values = sums.map(hardSwish);
    return sums;
  });
}

/**
 * Shares out how far one output lies from its value at the mean inputs, by DeepLIFT's rescale rule (Shrikumar, Greenside
 * and Kundaje, 2017). The shares add up to that distance, and approximate Shapley values.
 */
export function compileDeepLift(
  { inputs, layers: stored, means, scale }: Network,
  output: number,
): { baseValue: number; addContributions: (row: Float64Array, contributions: Float64Array) => void } {
  const layers = stored.map(({ weights, biases }) => ({
    weights: rowsOf(new Float64Array(weights), biases.length),
    biases: new Float64Array(biases),
  }));
  const reference = sumsByLayer(layers, new Float64Array(means));
  return {
    baseValue: scale * reference[layers.length - 1][output],
    addContributions(row: Float64Array, contributions: Float64Array): void {
      const values = new Float64Array(inputs.map((input) => inputValue(input, row[input.feature])));
      const sums = sumsByLayer(layers, values);
      let multipliers = sums[layers.length - 1].map((_, k) => (k === output ? scale : 0));
      for (let layer = layers.length - 1; layer >= 0; layer--) {
        const { weights } = layers[layer];
        const earlier = new Float64Array(weights.length);
        for (let i = 0; i < earlier.length; i++) {
          earlier[i] = dot(weights[i], multipliers);
          if (layer === 0) continue;
          const [from, to] = [reference[layer - 1][i], sums[layer - 1][i]];
          const end = Math.abs(to - from) < MIN_STEP ? from + MIN_STEP : to;
          earlier[i] *= (hardSwish(end) - hardSwish(from)) / (end - from);
        }
        multipliers = earlier;
      }
      inputs.forEach(({ feature }, i) => (contributions[feature] += multipliers[i] * (values[i] - means[i])));
    },
  };
}
