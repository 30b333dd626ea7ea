import { hasKernels, instantiateKernels, type DenseKernels } from '../trees/kernels/kernels';

const float = Math.fround;
const [SIXTH, TENTH, TWENTIETH, LEAST, EPSILON] = [1 / 6, 0.1, 0.05, 1e-15, 1e-8].map(float);

/** The width that the kernels need for this many columns. */
export const padded = (width: number): number => Math.ceil(width / 8) * 8;

const gateOf = (x: number): number => Math.min(Math.max(float(0.5 + float(x * SIXTH)), 0), 1);

/** What `assembly/dense.ts` does, to the same bits. */
const plainKernels = (floats: Float32Array): DenseKernels => ({
  multiply(product, left, rowStep, innerStep, right, start, rows, inner, width) {
    for (let row = 0; row < rows; row++) {
      const sums = floats.subarray(product / 4 + row * width, product / 4 + (row + 1) * width);
      sums.set(floats.subarray(start / 4, start / 4 + width));
      for (let k = 0, b = right / 4; k < inner; k++) {
        const x = floats[(left + row * rowStep + k * innerStep) / 4];
        for (let column = 0; column < width; column++) sums[column] += float(x * floats[b++]);
      }
    }
  },
  activate(outputs, sums, count) {
    for (let i = 0; i < count; i++)
      floats[outputs / 4 + i] = floats[sums / 4 + i] * gateOf(floats[sums / 4 + i]);
  },
  multiplyBySlopes(gradients, sums, count) {
    for (let i = 0; i < count; i++) {
      const x = floats[sums / 4 + i];
      floats[gradients / 4 + i] *= float(gateOf(x) + (Math.abs(x) < 3 ? float(x * SIXTH) : 0));
    }
  },
  adamStep(values, gradients, means, squares, count, rate, kept) {
    for (let i = 0; i < count; i++) {
      const [value, mean, square] = [values / 4 + i, means / 4 + i, squares / 4 + i];
      const gradient = float(floats[gradients / 4 + i] + LEAST);
      floats[mean] += float(TENTH * float(gradient - floats[mean]));
      floats[square] += float(TWENTIETH * float(float(gradient * gradient) - floats[square]));
      const step = float(floats[mean] / float(float(Math.sqrt(floats[square])) + EPSILON));
      floats[value] = float(floats[value] * float(kept)) + float(float(-rate) * step);
    }
  },
});

export interface DenseMemory {
  kernels: DenseKernels;
  /** The float at an address is `floats[address / 4]`. */
  floats: Float32Array;
}

/** Zeros, and the kernels that work on them. */
export function createDenseMemory(bytes: number): DenseMemory {
  if (hasKernels()) {
    const { kernels, buffer } = instantiateKernels(bytes);
    return { kernels, floats: new Float32Array(buffer) };
  }
  const floats = new Float32Array(bytes / 4);
  return { kernels: plainKernels(floats), floats };
}
