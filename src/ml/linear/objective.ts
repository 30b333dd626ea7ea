import type { Examples, Selection } from '../frame';
import { Block, BLOCK_ROWS } from './block';
import { INTERCEPT, type Design } from './design';
import type { MarginLoss } from '../losses/loss';
import type { Problem } from './problem';
import { addScaled, dot, expand, rowsOf, subtract } from '../vectors';

/** Reading a block takes about as long as using it. */
const MAX_KEPT_BYTES = 64 * 2 ** 20;
/** A loss that has fallen below this share of the origin's has lost too many digits to the subtraction. */
const MIN_EXPANDED_SHARE = 1e-6;

export interface ObjectiveSettings {
  regParam: number;
  elasticNetParam: number;
  fitIntercept: boolean;
  standardization: boolean;
  /** Turns a population standard deviation into the one that scales the penalty. */
  correction: number;
}

/** What has been read of the rows. Objectives that differ only in their penalties may share it. */
export interface RowCache {
  /** The first blocks. All others are read again on every pass. */
  blocks: Block[];
  /** Of least squares, whose Hessian is the same everywhere: the mean loss's, by a block's weights. */
  hessian?: Float64Array[];
  /** Of least squares too: the first point that was measured. With the Hessian, it gives every other. */
  origin?: MeanLoss & { blockWeights: Float64Array };
}

interface MeanLoss {
  value: number;
  /** By a block's weights. */
  gradient: Float64Array;
}

/**
 * Spark ML's objective, mean loss + elastic net, over weights of standardised features. Indicators are
 * centred and scaled in the weights and not in the data, which keeps them sparse.
 */
export class Objective implements Problem {
  readonly l1: Float64Array;
  readonly l2: Float64Array;
  /** A slot's standardised value is `(x - center) × scale`, where x is what the block holds. */
  private readonly centers: Float64Array;
  private readonly scales: Float64Array;
  private readonly passing: Block;
  private readonly margins = new Float64Array(BLOCK_ROWS);
  private readonly slopes = new Float64Array(BLOCK_ROWS);
  private readonly curvatures = new Float64Array(BLOCK_ROWS);

  constructor(
    private readonly examples: Examples,
    readonly rows: Selection,
    private readonly design: Design,
    private readonly loss: MarginLoss,
    { regParam, elasticNetParam, fitIntercept, standardization, correction }: ObjectiveSettings,
    private readonly cache: RowCache = { blocks: [] },
  ) {
    this.passing = new Block(examples, design);
    this.l1 = new Float64Array(design.size);
    this.l2 = new Float64Array(design.size);
    this.centers = new Float64Array(design.size);
    this.scales = new Float64Array(design.size);
    this.scales[INTERCEPT] = Number(fitIntercept);

    const strength = regParam / loss.unit;
    const setPenalties = (slot: number, deviation: number) => {
      const factor = standardization ? 1 : 1 / (deviation * correction);
      this.l1[slot] = strength * elasticNetParam * factor;
      this.l2[slot] = strength * (1 - elasticNetParam) * factor * factor;
    };
    for (const { slot, deviation } of design.numbers) {
      this.scales[slot] = 1 / correction;
      setPenalties(slot, deviation);
    }
    for (const { slots, shares } of design.categories) {
      shares.forEach((share, level) => {
        if (share === 0) return;
        const deviation = Math.sqrt(share * (1 - share));
        this.centers[slots[level]] = fitIntercept ? share : 0;
        this.scales[slots[level]] = 1 / (deviation * correction);
        setPenalties(slots[level], deviation);
      });
    }
  }

  start(): Float64Array {
    const weights = new Float64Array(this.design.size);
    weights[INTERCEPT] = this.loss.baseMargin * this.scales[INTERCEPT];
    return weights;
  }

  /** The weights of the columns as a block holds them. */
  blockWeights(weights: Float64Array): Float64Array {
    const scaled = weights.map((weight, slot) => weight * this.scales[slot]);
    scaled[INTERCEPT] -= dot(scaled, this.centers);
    return scaled;
  }

  evaluate(weights: Float64Array, rows = this.rows): { value: number; gradient: Float64Array } {
    return this.penalize(weights, this.measure(weights, rows));
  }

  /** A least-squares objective from one Hessian, which reads the rows again only near a perfect fit. Undefined for any other. */
  expandedAt(start: Float64Array): Problem | undefined {
    if (!this.loss.isQuadratic) return undefined;
    const { cache } = this;
    const origin = (cache.origin ??= {
      ...this.measure(start, this.rows),
      blockWeights: this.blockWeights(start),
    });
    const hessian = (cache.hessian ??= this.lossHessian(start));
    const evaluate = (weights: Float64Array) => {
      const move = subtract(this.blockWeights(weights), origin.blockWeights);
      const { change, gradient } = expand(origin.gradient, hessian, move);
      const value = origin.value + change;
      return value < MIN_EXPANDED_SHARE * origin.value
        ? this.evaluate(weights)
        : this.penalize(weights, { value, gradient });
    };
    return { l1: this.l1, evaluate };
  }

  hessian(weights: Float64Array): Float64Array[] {
    const { size } = this.design;
    const ofLoss = this.cache.hessian ?? this.lossHessian(weights);
    if (this.loss.isQuadratic) this.cache.hessian = ofLoss;
    const matrix = ofLoss.map((row) => this.standardize(row.slice()));
    const interceptRow = matrix[INTERCEPT].slice();
    matrix.forEach((row, j) => {
      addScaled(row, -this.centers[j], interceptRow);
      for (let k = 0; k < size; k++) row[k] *= this.scales[j];
      row[j] += this.l2[j];
    });
    return matrix;
  }

  /** Turns derivatives by the block's weights into derivatives by the standardised ones, in place. */
  standardize(derivatives: Float64Array): Float64Array {
    addScaled(derivatives, -derivatives[INTERCEPT], this.centers);
    for (let slot = 0; slot < derivatives.length; slot++) derivatives[slot] *= this.scales[slot];
    return derivatives;
  }

  *blocks(rows: Selection): Generator<Block> {
    for (let start = 0; start < rows.length; start += BLOCK_ROWS) yield this.blockAt(rows, start);
  }

  private measure(weights: Float64Array, rows: Selection): MeanLoss {
    const sums = new Float64Array(weights.length);
    const { loss, total } = this.pass(weights, rows, (block) => block.addGradient(this.slopes, sums));
    return { value: loss / total, gradient: sums.map((sum) => sum / total) };
  }

  /** Adds the ridge penalty, and turns the gradient into one by the standardised weights. */
  private penalize(weights: Float64Array, { value, gradient }: MeanLoss): ReturnType<Problem['evaluate']> {
    this.standardize(gradient);
    weights.forEach((weight, slot) => {
      value += (this.l2[slot] * weight * weight) / 2;
      gradient[slot] += this.l2[slot] * weight;
    });
    return { value, gradient };
  }

  private lossHessian(weights: Float64Array): Float64Array[] {
    const { size } = this.design;
    const sums = new Float64Array(size * size);
    const { total } = this.pass(weights, this.rows, (block) => block.addHessian(this.curvatures, sums));
    const matrix = rowsOf(sums, size);
    for (let j = 0; j < size; j++) {
      for (let k = 0; k <= j; k++) matrix[k][j] = matrix[j][k] /= total;
    }
    return matrix;
  }

  /** Gives the rows' summed loss and their total weight. */
  private pass(weights: Float64Array, rows: Selection, accumulate: (block: Block) => void) {
    const { margins, slopes, curvatures } = this;
    const blockWeights = this.blockWeights(weights);
    let [loss, total] = [0, 0];
    for (const block of this.blocks(rows)) {
      block.multiply(blockWeights, margins);
      loss += this.loss.differentiate(block, margins, slopes, curvatures);
      total += block.totalWeight;
      block.weights?.forEach((weight, i) => {
        slopes[i] *= weight;
        curvatures[i] *= weight;
      });
      accumulate(block);
    }
    return { loss, total };
  }

  private blockAt(rows: Selection, start: number): Block {
    const keeps = rows === this.rows && start * Block.bytesPerRow(this.design) < MAX_KEPT_BYTES;
    if (keeps && start / BLOCK_ROWS < this.cache.blocks.length) return this.cache.blocks[start / BLOCK_ROWS];
    const block = keeps ? new Block(this.examples, this.design) : this.passing;
    block.load(rows.subarray(start, start + BLOCK_ROWS));
    if (keeps) this.cache.blocks.push(block);
    return block;
  }
}
