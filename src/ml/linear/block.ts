import { gather, type Column, type Examples, type Selection } from '../frame';
import { INTERCEPT, type Design, type NumberInput } from './design';
import { addScaled, dot } from '../vectors';

/** Small enough to stay in the processor's cache, and for the logistic loss's running product. */
export const BLOCK_ROWS = 512;

function readNumbers(column: Column, rows: Selection, input: NumberInput, out: Float64Array): void {
  const { mean, center } = input;
  const factor = 1 / input.deviation;
  for (let i = 0; i < rows.length; i++) {
    const x = column[rows[i]];
    out[i] = ((Number.isNaN(x) ? mean : x) - center) * factor;
  }
}

function readSlots(column: Column, rows: Selection, slots: Int32Array, out: Int32Array): void {
  const missing = slots.length - 1;
  for (let i = 0; i < rows.length; i++) {
    const level = column[rows[i]];
    out[i] = slots[Number.isNaN(level) ? missing : level | 0];
  }
}

/** sums[slots[i] × stride + offset] += values[i] */
function addBySlot(
  sums: Float64Array,
  slots: Int32Array,
  stride: number,
  offset: number,
  values: Float64Array,
  length: number,
): void {
  for (let i = 0; i < length; i++) sums[slots[i] * stride + offset] += values[i];
}

/** As three calls of `addScaled`, with a third of their reads and writes of `target`. */
function addThreeScaled(
  target: Float64Array,
  factors: Float64Array,
  sources: Float64Array[],
  first: number,
  length: number,
): void {
  const [a, b, c] = [sources[first], sources[first + 1], sources[first + 2]];
  const [ofA, ofB, ofC] = [factors[first], factors[first + 1], factors[first + 2]];
  for (let i = 0; i < length; i++) target[i] = target[i] + ofA * a[i] + ofB * b[i] + ofC * c[i];
}

const ones = new Float64Array(BLOCK_ROWS).fill(1);
const weighted = new Float64Array(BLOCK_ROWS);

/** A few rows of the design matrix X, read from the shared columns, and the products that solvers need. */
export class Block {
  length = 0;
  readonly labels: Float64Array;
  readonly weights?: Float64Array;
  /** The logarithms of the exposures. */
  private readonly offsets?: Float64Array;
  totalWeight = 0;
  /** By slot: the intercept's ones, then the numbers. */
  private readonly dense: Float64Array[];
  /** For each category, the slot that each row sets. */
  private readonly sparse: Int32Array[];

  constructor(
    private readonly examples: Examples,
    private readonly design: Design,
  ) {
    const buffer = new ArrayBuffer(BLOCK_ROWS * Block.bytesPerRow(design));
    const floats = (i: number) => new Float64Array(buffer, 8 * BLOCK_ROWS * i, BLOCK_ROWS);
    const slotsAt = 8 * BLOCK_ROWS * (1 + design.numbers.length);
    this.labels = floats(0);
    this.weights = examples.weights && new Float64Array(BLOCK_ROWS);
    this.offsets = examples.exposures && new Float64Array(BLOCK_ROWS);
    this.dense = [ones, ...design.numbers.map(({ slot }) => floats(slot))];
    this.sparse = design.categories.map(
      (_, i) => new Int32Array(buffer, slotsAt + 4 * BLOCK_ROWS * i, BLOCK_ROWS),
    );
  }

  static bytesPerRow({ numbers, categories }: Design): number {
    return 8 * (1 + numbers.length) + 4 * categories.length;
  }

  load(rows: Selection): void {
    const { columns, labels, weights, exposures } = this.examples;
    if (exposures) this.offsets!.set(gather(exposures, rows).map(Math.log));
    this.length = this.totalWeight = rows.length;
    if (this.weights && weights) {
      this.weights.fill(0).set(gather(weights, rows));
      this.totalWeight = this.weights.reduce((sum, weight) => sum + weight, 0);
    }
    for (let i = 0; i < rows.length; i++) this.labels[i] = labels[rows[i]];
    for (const input of this.design.numbers) {
      readNumbers(columns[input.feature], rows, input, this.dense[input.slot]);
    }
    this.design.categories.forEach(({ feature, slots }, category) => {
      readSlots(columns[feature], rows, slots, this.sparse[category]);
    });
  }

  /** margins = X weights + offsets */
  multiply(weights: Float64Array, margins: Float64Array): void {
    const { dense, length } = this;
    margins.fill(weights[INTERCEPT]);
    if (this.offsets) addScaled(margins, 1, this.offsets, length);
    let slot = INTERCEPT + 1;
    for (; slot + 3 <= dense.length; slot += 3) addThreeScaled(margins, weights, dense, slot, length);
    for (; slot < dense.length; slot++) addScaled(margins, weights[slot], dense[slot], length);
    for (const slots of this.sparse) for (let i = 0; i < length; i++) margins[i] += weights[slots[i]];
  }

  /** gradient += Xᵀ slopes */
  addGradient(slopes: Float64Array, gradient: Float64Array): void {
    const { dense, length } = this;
    for (let slot = 0; slot < dense.length; slot++) gradient[slot] += dot(dense[slot], slopes, length);
    for (const slots of this.sparse) addBySlot(gradient, slots, 1, 0, slopes, length);
  }

  /** hessian += Xᵀ diag(curvatures) X, in the lower triangle. The work is per feature, not per level. */
  addHessian(curvatures: Float64Array, hessian: Float64Array): void {
    const { dense, sparse, length } = this;
    const { size } = this.design;
    for (let j = 0; j < dense.length; j++) {
      const column = dense[j];
      for (let i = 0; i < length; i++) weighted[i] = curvatures[i] * column[i];
      for (let k = 0; k <= j; k++) hessian[j * size + k] += dot(weighted, dense[k], length);
      for (const slots of sparse) addBySlot(hessian, slots, size, j, weighted, length);
    }
    for (let j = 0; j < sparse.length; j++) {
      for (let k = 0; k <= j; k++) {
        const later = sparse[j];
        const earlier = sparse[k];
        for (let i = 0; i < length; i++) hessian[later[i] * size + earlier[i]] += curvatures[i];
      }
    }
  }
}
