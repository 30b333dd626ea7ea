import type { Examples, Selection } from '../frame';
import { meanLossOfSums } from '../losses';
import { tasks } from '../task';
import type { Objective } from './objective';
import type { Trainer } from './trainer';

/** Temperatures are powers of this, up to `MAX_POWER` either way. */
const TEMPERATURE_STEP = 1.25;
const MAX_POWER = 3;

export interface Check {
  loss: number;
  /** The outputs are divided by it. It is 1 unless there are classes. */
  temperature: number;
}

/** Gives a function that checks the weights of the moment on the validation rows, whose inputs are `matrix`. */
export function validator(
  examples: Examples,
  held: Selection,
  matrix: Float32Array,
  trainer: Trainer,
  { intercepts, scale }: Objective,
): () => Check {
  const [size, width] = [matrix.length / held.length, intercepts.length];
  const batchSize = trainer.inputs.length / size;
  const [outputs, sums] = [new Float64Array(held.length * width), new Float64Array(held.length * width)];
  const maxPower = tasks[examples.task].hasClasses ? MAX_POWER : 0;

  function predict(): void {
    for (let start = 0; start < held.length; start += batchSize) {
      const count = Math.min(batchSize, held.length - start);
      trainer.inputs.set(matrix.subarray(start * size, (start + count) * size));
      trainer.predict(count);
      for (let i = 0; i < count; i++)
        for (let k = 0; k < width; k++)
          outputs[(start + i) * width + k] = trainer.outputs[i * trainer.width + k];
    }
  }

  function lossAt(power: number): number {
    const factor = scale / TEMPERATURE_STEP ** power;
    for (let at = 0; at < sums.length; at++) sums[at] = intercepts[at % width] + factor * outputs[at];
    return meanLossOfSums(examples, held, sums);
  }

  // The loss has one minimum among the temperatures, and it moves little from one epoch to the next.
  let power = 0;
  return () => {
    predict();
    let loss = lossAt(power);
    for (const step of [-1, 1])
      while (Math.abs(power + step) <= maxPower) {
        const next = lossAt(power + step);
        if (!(next < loss)) break;
        [power, loss] = [power + step, next];
      }
    return { loss, temperature: TEMPERATURE_STEP ** power };
  };
}
