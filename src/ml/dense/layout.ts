import type { Arena, DenseKernels } from '../trees/kernels/kernels';
import { padded } from './memory';

/** One layer's addresses in a `DenseMemory`. */
export interface LayerLayout {
  inputs: number;
  units: number;
  /** The units with their padding. */
  width: number;
  /** [input][width], and straight after them the biases. */
  weights: number;
  biases: number;
  /** [row][width], before and after the activation. */
  sums: number;
  outputs: number;
}

/** `sizes` counts the network's inputs, then each layer's units. */
export function layOut(arena: Arena, sizes: readonly number[], rows: number): LayerLayout[] {
  return sizes.slice(1).map((units, i) => {
    const [inputs, width] = [sizes[i], padded(units)];
    const weights = arena.take(4 * (inputs + 1) * width);
    const [sums, outputs] = [arena.take(4 * rows * width), arena.take(4 * rows * width)];
    return { inputs, units, width, weights, biases: weights + 4 * inputs * width, sums, outputs };
  });
}

/** Runs `rows` rows of inputs, which start at `address`, through the layers. The result is in the last one's `sums`. */
export function forward(
  kernels: DenseKernels,
  layers: readonly LayerLayout[],
  address: number,
  rows: number,
): void {
  let step = 4 * layers[0].inputs;
  for (let i = 0; i < layers.length; i++) {
    const { inputs, width, weights, biases, sums, outputs } = layers[i];
    kernels.multiply(sums, address, step, 4, weights, biases, rows, inputs, width);
    if (i < layers.length - 1) kernels.activate(outputs, sums, rows * width);
    address = outputs;
    step = 4 * width;
  }
}
