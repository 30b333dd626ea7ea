import type { Params } from '../algorithm';
import { scoreWidth, signOf, type Examples, type Selection } from '../frame';
import { lossOf } from '../losses';
import { NETWORK } from '../network/fit-network';
import { tasks } from '../task';
import { MAX_ROWS_TO_CROSS_FIT } from '../validation/held-out';
import type { AutomaticRequest } from './folds';
import { clamp, coefficientCount, type Member } from './members';

/** A network learns from a sample of a larger table, since it holds every input of its rows. */
export const MAX_NETWORK_ROWS = 100_000;
/** Numbers are cut into fewer bins where there would be more inputs. */
const MAX_INPUTS = 400;
const MAX_EPOCHS = 300;

/** Over all its epochs, a default network sees this many rows for each tree that boosting had use for. */
const ROWS_SEEN_PER_TREE = 800;
const MIN_ROWS_SEEN = 60_000;
/** It sees no more than this, or than `MAX_DEFAULT_EPOCHS` give. */
const MAX_ROWS_SEEN = 200_000;
const MAX_DEFAULT_EPOCHS = 20;
const MIN_DEFAULT_EPOCHS = 5;
/** This many rows bear larger batches and a third layer. */
const MANY_ROWS = 5000;
/** After fewer rounds of boosting, a narrow network is as good as a wide one. After many, a third layer pays. */
const FEW_ROUNDS = 100;
const MANY_ROUNDS = 400;

export interface Effort {
  /** Over all the epochs. */
  rowsSeen: number;
  /** In weights times rows. */
  maxWork?: number;
}

/**
 * A network has no constraints, and needs a loss with a slope everywhere. One fold's network is much noisier than the mean
 * of all, which would bias quantiles.
 */
export const allowsNetwork = ({ examples, hasQuantiles }: AutomaticRequest): boolean =>
  !hasQuantiles && lossOf(examples).linear !== undefined && !examples.features.some(signOf);

export function networkOf(
  examples: Examples,
  rows: Selection,
  own: Params,
  { rowsSeen, maxWork = Infinity }: Effort,
): Member {
  // Without more decay, the sums of classes that can be told apart grow for as long as the network learns.
  const weightDecay = tasks[examples.task].hasClasses ? 0.04 : 0.01;
  const batchSize = rows.length < MANY_ROWS ? 64 : 128;
  const params = { layers: 3, units: 64, bins: 8, batchSize, stepSize: 0.08, weightDecay, ...own };
  const numbers = examples.features.filter(({ kind }) => kind === 'number').length;
  params.bins = clamp(Math.floor(MAX_INPUTS / numbers), 1, params.bins);
  const inputs = Math.min(MAX_INPUTS, coefficientCount(examples) + numbers * params.bins);
  const weights = params.units * (inputs + (params.layers - 1) * params.units + scoreWidth(examples));
  const epochs = Math.min(maxWork / weights, rowsSeen) / Math.min(rows.length, MAX_NETWORK_ROWS);
  return { algorithm: NETWORK, params: { ...params, epochs: clamp(Math.round(epochs), 1, MAX_EPOCHS) } };
}

export const rowsSeenAfter = (examples: Examples, rows: Selection, rounds: number): number =>
  clamp(
    ROWS_SEEN_PER_TREE * rounds * scoreWidth(examples),
    MIN_ROWS_SEEN,
    Math.max(MAX_ROWS_SEEN, MAX_DEFAULT_EPOCHS * rows.length),
  );

/**
 * The `rounds` that boosting had use for show how much there is to learn, and so a network's size and how long it learns. A table
 * with many rows and little to learn gets none: trees fit that closely, in a small share of a network's time.
 */
export function defaultNetworks(request: AutomaticRequest, rounds: number): Member[] {
  const { examples, rows } = request;
  const rowsSeen = rowsSeenAfter(examples, rows, rounds);
  const mostRows = Math.min(MAX_ROWS_TO_CROSS_FIT, rowsSeen / MIN_DEFAULT_EPOCHS);
  if (!allowsNetwork(request) || rows.length > mostRows) return [];
  const isDeep = rounds >= MANY_ROUNDS || rows.length >= MANY_ROWS;
  const shape = rounds < FEW_ROUNDS ? { layers: 2, units: 32 } : { layers: isDeep ? 3 : 2, units: 64 };
  return [networkOf(examples, rows, shape, { rowsSeen })];
}
