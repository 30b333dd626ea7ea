import type { FitRequest } from '../algorithm';
import type { Selection } from '../frame';
import { lossOf } from '../losses';
import { predictorOf, type Predictor } from '../predictor';
import { createRandom, shuffle } from '../random';
import { chooseInputs, inputMatrix, wholeNumbers } from './inputs';
import { objectiveOf } from './objective';
import { Trainer } from './trainer';
import { validator } from './validator';
import { absorbWhitening, fitWhitening, whiten } from './whitening';

export const NETWORK = 'neural-network';

/** The share of the steps over which the rate rises, before it falls along a cosine. */
const WARM_UP = 0.03;
/** The validation rows are scored after at most this many of the epochs. */
const MAX_CHECKS = 64;
/** A fit ends early once it has had this many times its best number of epochs, with a loss this many times the best. */
const PATIENCE = 2;
const OVERFITTED = 1.03;
/** Long steps make the loss jump about, so it must have stayed that high for this share of the epochs. */
const SHARE_OVERFITTED = 1 / 8;

export type NetworkParams = {
  /** The hidden layers, and the units of each: a multiple of 8. */
  layers: number;
  units: number;
  epochs: number;
  batchSize: number;
  stepSize: number;
  weightDecay: number;
  /** A number gets a further input for each of this many stretches between its quantiles. */
  bins: number;
};

export interface NetworkRequest extends Omit<FitRequest, 'params'> {
  params: NetworkParams;
  /** The rows whose features, and not their labels, set the inputs' scales. By default `rows`. */
  scalingRows?: Selection;
  /** Validation rows. The epoch that suits them best is kept. */
  held?: Selection;
  /** Ends after this many epochs, on the schedule that `epochs` would have. */
  rounds?: number;
  /** What the outputs are divided by, where there are no validation rows to choose that. */
  temperature?: number;
}

export interface NetworkFit {
  predictor: Predictor;
  /** The epochs that it has had. */
  rounds: number;
  temperature: number;
}

const rateAt = (done: number): number => Math.min(done / WARM_UP, (1 + Math.cos(Math.PI * done)) / 2);

function columnMeans(matrix: Float32Array, width: number): number[] {
  const sums = new Array<number>(width).fill(0);
  for (let at = 0; at < matrix.length; at++) sums[at % width] += matrix[at];
  return sums.map((sum) => Math.fround((sum * width) / matrix.length));
}

/** A multilayer perceptron. It is a constant if no feature varies. */
export async function fitNetwork(request: NetworkRequest): Promise<NetworkFit> {
  const { examples, rows, params, held, seed, onProgress } = request;
  const { layers, units, epochs, batchSize, stepSize, weightDecay } = params;
  const objective = objectiveOf(examples, rows, batchSize);
  const sums = objective.intercepts.map((intercept) => ({ intercept, terms: [], trees: [] }));
  const constant = predictorOf(lossOf(examples).link, sums);
  const inputs = chooseInputs(examples, request.scalingRows ?? rows, params.bins);
  const size = inputs.length;
  if (size === 0) return { predictor: constant, rounds: 0, temperature: 1 };

  const random = createRandom(seed);
  const trainer = new Trainer(
    [size, ...new Array<number>(layers).fill(units), sums.length],
    batchSize,
    random,
  );
  const matrix = inputMatrix(inputs, examples.columns, rows);
  const heldMatrix = inputMatrix(inputs, examples.columns, held ?? new Uint32Array());
  const means = columnMeans(matrix, size);
  const whitening = fitWhitening(matrix, size, wholeNumbers(inputs));
  for (const own of [matrix, heldMatrix]) whiten(own, size, whitening);
  const validate = held && validator(examples, held, heldMatrix, trainer, objective);
  const order = rows.map((_, i) => i);
  const batches = Math.ceil(rows.length / batchSize);
  const last = Math.min(request.rounds ?? epochs, epochs);
  const checkAfter = (epoch: number) =>
    validate?.() ?? { loss: -epoch, temperature: request.temperature ?? 1 };
  let best = { ...checkAfter(0), rounds: 0, weights: trainer.snapshot() };
  let lastNearBest = 0;
  for (let epoch = 1; epoch <= last; epoch++) {
    shuffle(order, random);
    for (let batch = 0; batch < batches; batch++) {
      const [from, to] = [batch, batch + 1].map((edge) => Math.floor((edge * rows.length) / batches));
      for (let i = from; i < to; i++)
        trainer.inputs.set(matrix.subarray(order[i] * size, (order[i] + 1) * size), (i - from) * size);
      trainer.predict(to - from);
      objective.differentiate(
        order.subarray(from, to).map((i) => rows[i]),
        trainer.outputs,
        trainer.width,
      );
      trainer.learn(
        to - from,
        stepSize * rateAt((epoch - 1 + (batch + 0.5) / batches) / epochs),
        weightDecay,
      );
    }
    if ((last - epoch) % Math.ceil(epochs / MAX_CHECKS) !== 0) continue;
    const { loss, temperature } = checkAfter(epoch);
    if (loss < best.loss) best = { loss, temperature, rounds: epoch, weights: trainer.snapshot() };
    if (!validate || loss < OVERFITTED * best.loss) lastNearBest = epoch;
    await onProgress?.(epoch / last);
    if (epoch > PATIENCE * (best.rounds + 1) && epoch > lastNearBest + SHARE_OVERFITTED * epochs) break;
  }
  const { weights, rounds, temperature } = best;
  absorbWhitening(weights[0], units, whitening);
  const network = { inputs, layers: trainer.layersOf(weights), scale: objective.scale / temperature, means };
  return { predictor: { ...constant, networks: [network] }, rounds, temperature };
}
