import type { Random } from '../random';
import { Arena, type DenseKernels } from '../trees/kernels/kernels';
import { createDenseMemory } from '../dense/memory';
import { forward, layOut, type LayerLayout } from '../dense/layout';
import type { Layer } from '../network-model';

/** The inputs' scales learn this many times faster than the weights (Holzmüller, Grinsztajn and Steinwart, 2024). */
const SCALE_RATE = 12;

/** Addresses of values that Adam moves. */
interface Parameters {
  values: number;
  gradients: number;
  means: number;
  squares: number;
  count: number;
}

const parametersAt = (arena: Arena, values: number, count: number): Parameters => ({
  values,
  gradients: arena.take(4 * count),
  means: arena.take(4 * count),
  squares: arena.take(4 * count),
  count,
});

/** A network's weights, with what it takes to learn them a batch at a time. */
export class Trainer {
  /** A batch's inputs, laid out [row][input]. The caller fills them. */
  readonly inputs: Float32Array;
  /** The last layer's sums after `predict`, laid out [row][`width`]. The caller replaces them by the loss's gradients. */
  readonly outputs: Float32Array;
  readonly width: number;
  private readonly kernels: DenseKernels;
  private readonly floats: Float32Array;
  private readonly layers: LayerLayout[];
  /** Each layer's weights and biases. The first layer's weights are these times their input's scale. */
  private readonly parameters: Parameters[];
  private readonly scales: Parameters;
  private readonly at: Record<'inputs' | 'zeros' | 'ones' | 'transposed', number>;

  constructor(sizes: readonly number[], batch: number, random: Random) {
    const arena = new Arena();
    this.layers = layOut(arena, sizes, batch);
    this.parameters = this.layers.map(({ inputs, width, weights }, i) =>
      parametersAt(arena, i === 0 ? arena.take(4 * (inputs + 1) * width) : weights, (inputs + 1) * width),
    );
    this.scales = parametersAt(arena, arena.take(4 * sizes[0]), sizes[0]);
    const widest = Math.max(...this.layers.map(({ width }) => width));
    this.at = {
      inputs: arena.take(4 * batch * sizes[0]),
      zeros: arena.take(4 * widest),
      ones: arena.take(4),
      transposed: arena.take(4 * widest * widest),
    };
    ({ kernels: this.kernels, floats: this.floats } = createDenseMemory(arena.size));
    const last = this.layers.at(-1)!;
    this.width = last.width;
    this.inputs = this.view(this.at.inputs, batch * sizes[0]);
    this.outputs = this.view(last.sums, batch * last.width);
    this.view(this.at.ones, 1).fill(1);
    this.view(this.scales.values, sizes[0]).fill(1);
    // The last layer starts at 0, and so the network at the best constant.
    this.layers.slice(0, -1).forEach(({ inputs, width }, i) => {
      const values = this.view(this.parameters[i].values, this.parameters[i].count);
      const limit = Math.sqrt(6 / inputs);
      for (let j = 0; j < values.length; j++)
        values[j] = (j < inputs * width ? limit : 1) * (2 * random() - 1);
    });
    this.scaleFirstLayer();
  }

  predict(rows: number): void {
    forward(this.kernels, this.layers, this.at.inputs, rows);
  }

  /** One step of AdamW on the gradients in `outputs`. A layer's rate is `rate` over the root of its inputs. */
  learn(rows: number, rate: number, decay: number): void {
    for (let i = this.layers.length - 1; i >= 0; i--) this.backward(i, rows);
    this.splitFirstGradients();
    const step = ({ values, gradients, means, squares, count }: Parameters, own: number, kept: number) =>
      this.kernels.adamStep(values, gradients, means, squares, count, own, kept);
    this.layers.forEach(({ inputs }, i) =>
      step(this.parameters[i], rate / Math.sqrt(inputs), 1 - rate * decay),
    );
    step(this.scales, SCALE_RATE * rate, 1 - rate * decay);
    this.scaleFirstLayer();
  }

  /** A copy of each layer's weights and biases, for `layersOf`. */
  snapshot(): Float32Array[] {
    return this.layers.map(({ weights, inputs, width }) => this.view(weights, (inputs + 1) * width).slice());
  }

  /** Five digits change no answer that matters, and halve the model's file. */
  layersOf(snapshot: Float32Array[]): Layer[] {
    return this.layers.map(({ units, width }, i) => {
      const values = Array.from(
        snapshot[i].filter((_, j) => j % width < units),
        (value) => Number(value.toPrecision(5)) + 0,
      );
      return { weights: values.slice(0, -units), biases: values.slice(-units) };
    });
  }

  private view(address: number, count: number): Float32Array {
    return this.floats.subarray(address / 4, address / 4 + count);
  }

  /** The gradients of a layer's sums replace its outputs, which the layer after it has finished with. */
  private backward(index: number, rows: number): void {
    const { kernels, floats, layers, at } = this;
    const { inputs, units, width, weights, sums, outputs } = layers[index];
    const incoming = index === layers.length - 1 ? sums : outputs;
    const before = index > 0 ? layers[index - 1] : undefined;
    const { gradients } = this.parameters[index];
    const [source, step] = before ? [before.outputs, 4 * before.width] : [at.inputs, 4 * inputs];
    kernels.multiply(gradients, source, 4, step, incoming, at.zeros, inputs, rows, width);
    kernels.multiply(gradients + 4 * inputs * width, at.ones, 0, 0, incoming, at.zeros, 1, rows, width);
    if (!before) return;
    const [from, to, line] = [weights >> 2, at.transposed >> 2, before.width];
    for (let i = 0; i < inputs; i++)
      for (let j = 0; j < units; j++) floats[to + j * line + i] = floats[from + i * width + j];
    kernels.multiply(before.outputs, incoming, 4 * width, 4, at.transposed, at.zeros, rows, units, line);
    kernels.multiplyBySlopes(before.outputs, before.sums, rows * line);
  }

  /** Turns the gradients of the scaled weights into those of the weights and of the scales. */
  private splitFirstGradients(): void {
    const { floats, scales } = this;
    const { inputs, width } = this.layers[0];
    const [values, gradients] = [this.parameters[0].values >> 2, this.parameters[0].gradients >> 2];
    for (let i = 0, j = 0; i < inputs; i++) {
      const scale = floats[(scales.values >> 2) + i];
      let sum = 0;
      for (const end = j + width; j < end; j++) {
        sum += floats[gradients + j] * floats[values + j];
        floats[gradients + j] *= scale;
      }
      floats[(scales.gradients >> 2) + i] = sum;
    }
  }

  private scaleFirstLayer(): void {
    const { floats } = this;
    const { inputs, width, weights } = this.layers[0];
    const [from, to] = [this.parameters[0].values >> 2, weights >> 2];
    for (let i = 0, j = 0; i <= inputs; i++) {
      const scale = i < inputs ? floats[(this.scales.values >> 2) + i] : 1;
      for (const end = j + width; j < end; j++) floats[to + j] = scale * floats[from + j];
    }
  }
}
