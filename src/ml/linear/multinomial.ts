import type { Examples, Selection } from '../frame';
import { applyLink } from '../predictor';
import { BLOCK_ROWS } from './block';
import { INTERCEPT } from './design';
import type { Objective } from './objective';
import type { Problem } from './problem';

/**
 * The softmax log loss with an elastic net, over one vector of weights for each class, laid end to end. `single` is
 * the objective of one such vector: it reads the rows, and knows the penalties and the standardisation.
 */
export class MultinomialObjective implements Problem {
  readonly l1: Float64Array;
  readonly l2: Float64Array;
  readonly rows: Selection;
  private readonly size: number;
  private readonly margins: Float64Array[];

  constructor(
    private readonly single: Objective,
    private readonly classShares: readonly number[],
    private readonly fitIntercept: boolean,
  ) {
    this.size = single.l1.length;
    this.rows = single.rows;
    const repeat = (values: Float64Array) =>
      new Float64Array(this.size * classShares.length).map((_, i) => values[i % this.size]);
    this.l1 = repeat(single.l1);
    this.l2 = repeat(single.l2);
    this.margins = classShares.map(() => new Float64Array(BLOCK_ROWS));
  }

  /** The best intercepts for a model with no features. They sum to 0, and every step keeps that so. */
  start(): Float64Array {
    const weights = new Float64Array(this.l1.length);
    const logs = this.classShares.map(Math.log);
    const mean = logs.reduce((sum, log) => sum + log, 0) / logs.length;
    if (this.fitIntercept) logs.forEach((log, k) => (weights[k * this.size + INTERCEPT] = log - mean));
    return weights;
  }

  byClass(weights: Float64Array): Float64Array[] {
    return this.classShares.map((_, k) => weights.subarray(k * this.size, (k + 1) * this.size));
  }

  evaluate(weights: Float64Array, rows = this.rows): { value: number; gradient: Float64Array } {
    const { single, margins } = this;
    const blockWeights = this.byClass(weights).map((own) => single.blockWeights(own));
    const gradient = new Float64Array(weights.length);
    const sums = this.byClass(gradient);
    let [loss, total] = [0, 0];
    for (const block of single.blocks(rows)) {
      blockWeights.forEach((own, k) => block.multiply(own, margins[k]));
      loss += this.differentiate(block.labels, block.weights, block.length);
      total += block.totalWeight;
      sums.forEach((own, k) => block.addGradient(margins[k], own));
    }
    for (let i = 0; i < gradient.length; i++) gradient[i] /= total;
    for (const own of sums) single.standardize(own);
    let value = loss / total;
    weights.forEach((weight, i) => {
      value += (this.l2[i] * weight * weight) / 2;
      gradient[i] += this.l2[i] * weight;
    });
    return { value, gradient };
  }

  /** Replaces each margin by the loss's slope there, and returns the block's summed loss. */
  private differentiate(
    labels: Examples['labels'],
    weights: Float64Array | undefined,
    length: number,
  ): number {
    const { margins } = this;
    const shares = new Float64Array(margins.length);
    let loss = 0;
    for (let i = 0; i < length; i++) {
      const weight = weights ? weights[i] : 1;
      for (let k = 0; k < shares.length; k++) shares[k] = margins[k][i];
      applyLink('softmax', shares, 0, shares.length);
      loss -= weight * Math.log(shares[labels[i]]);
      for (let k = 0; k < shares.length; k++) margins[k][i] = weight * (shares[k] - Number(k === labels[i]));
    }
    return loss;
  }
}
