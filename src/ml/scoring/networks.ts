import { isDeepStrictEqual } from 'node:util';
import type { Frame } from '../frame';
import { createDenseMemory } from '../dense/memory';
import { forward, layOut } from '../dense/layout';
import { inputValue, type Network } from '../network-model';
import { Arena } from '../trees/kernels/kernels';

const BLOCK_ROWS = 32;

/** Adds each network's outputs to running sums, which are laid out [row][sum], in the networks' order. */
export interface Networks {
  addRow(row: Float64Array, sums: Float64Array, at: number): void;
  addFrame(frame: Frame, sums: Float64Array): void;
}

export function compileNetworks(networks: readonly Network[]): Networks {
  const arena = new Arena();
  const address = arena.take(4 * BLOCK_ROWS * Math.max(...networks.map(({ inputs }) => inputs.length)));
  const layouts = networks.map(({ inputs, layers }) =>
    layOut(arena, [inputs.length, ...layers.map(({ biases }) => biases.length)], BLOCK_ROWS),
  );
  const { kernels, floats } = createDenseMemory(arena.size);
  networks.forEach(({ layers }, n) =>
    layers.forEach(({ weights, biases }, i) => {
      const { units, width, ...at } = layouts[n][i];
      for (let j = 0; j < weights.length; j++)
        floats[at.weights / 4 + Math.floor(j / units) * width + (j % units)] = weights[j];
      floats.set(biases, at.biases / 4);
    }),
  );
  const first = address / 4;
  // The networks of one member's folds have the same inputs.
  const isShared = networks.map(
    ({ inputs }, n) => n > 0 && isDeepStrictEqual(inputs, networks[n - 1].inputs),
  );

  function addBlock(n: number, rows: number, sums: Float64Array, at: number): void {
    forward(kernels, layouts[n], address, rows);
    const { units, width, sums: outputs } = layouts[n][layouts[n].length - 1];
    for (let row = 0; row < rows; row++)
      for (let k = 0; k < units; k++)
        sums[at++] += networks[n].scale * floats[(outputs >> 2) + row * width + k];
  }

  return {
    addRow(row, sums, at) {
      for (let n = 0; n < networks.length; n++) {
        const { inputs } = networks[n];
        if (!isShared[n])
          for (let i = 0; i < inputs.length; i++)
            floats[first + i] = inputValue(inputs[i], row[inputs[i].feature]);
        addBlock(n, 1, sums, at);
      }
    },
    addFrame({ columns, length }, sums) {
      for (let start = 0; start < length; start += BLOCK_ROWS) {
        const rows = Math.min(BLOCK_ROWS, length - start);
        networks.forEach(({ inputs }, n) => {
          for (let i = 0; !isShared[n] && i < inputs.length; i++) {
            const column = columns[inputs[i].feature];
            for (let row = 0; row < rows; row++)
              floats[first + row * inputs.length + i] = inputValue(inputs[i], column[start + row]);
          }
          addBlock(n, rows, sums, start * (sums.length / length));
        });
      }
    },
  };
}
