import { CLIP, type Network, type NetworkInput } from '../../../ml/network-model';
import type { Feature } from '../../../ml/frame';
import { elementTypes, type Graph } from './graph';

const toDouble = { to: { integer: elementTypes.double } };

/** `column` holds a number's float64 values, or a category's codes, of which the one after its levels is missing. */
function writeInput(graph: Graph, input: NetworkInput, feature: Feature, column: string): string {
  const constant = (value: number) => graph.constant('double', [value]);
  if (feature.kind === 'category') {
    const code = input.kind === 'level' ? input.level : feature.levels.length;
    return graph.apply('Cast', [graph.apply('Equal', [column, graph.constant('int64', [code])])], toDouble);
  }
  const present = graph.apply('Equal', [column, column]);
  if (input.kind !== 'number') return graph.apply('Cast', [graph.apply('Not', [present])], toDouble);
  const [low, high] = input.range.map(constant);
  const kept = graph.apply('Min', [graph.apply('Max', [column, low]), high]);
  const z = graph.apply('Div', [graph.apply('Sub', [kept, constant(input.centre)]), constant(input.spread)]);
  const square = graph.apply('Div', [graph.apply('Mul', [z, z]), constant(CLIP * CLIP)]);
  const clipped = graph.apply('Div', [z, graph.apply('Sqrt', [graph.apply('Add', [square, constant(1)])])]);
  return graph.apply('Where', [present, clipped, constant(0)]);
}

/** ONNX Runtime has `HardSwish` only in float32. */
function writeHardSwish(graph: Graph, sums: string): string {
  const [zero, half, one, six] = [0, 0.5, 1, 6].map((value) => graph.constant('double', [value]));
  const line = graph.apply('Add', [graph.apply('Div', [sums, six]), half]);
  return graph.apply('Mul', [sums, graph.apply('Min', [graph.apply('Max', [line, zero]), one])]);
}

/** What the networks add to each of a predictor's sums, as vectors. */
export function writeNetworks(
  graph: Graph,
  networks: readonly Network[],
  features: readonly Feature[],
  columns: readonly string[],
): string[] {
  const matrices = new Map<string, string>();
  const outputs = networks.map(({ inputs, layers, scale }) => {
    const key = JSON.stringify(inputs);
    const matrix =
      matrices.get(key) ??
      graph.stack(
        inputs.map((input) => writeInput(graph, input, features[input.feature], columns[input.feature])),
      );
    matrices.set(key, matrix);
    const last = layers.reduce((values, { weights, biases }, i) => {
      const shape = graph.constant('int64', [weights.length / biases.length, biases.length]);
      const product = graph.apply('MatMul', [
        i > 0 ? writeHardSwish(graph, values) : values,
        graph.apply('Reshape', [graph.constant('double', weights), shape]),
      ]);
      return graph.apply('Add', [product, graph.constant('double', biases)]);
    }, matrix);
    return graph.apply('Mul', [last, graph.constant('double', [scale])]);
  });
  const sum = outputs.reduce((partial, output) => graph.apply('Add', [partial, output]));
  const axis = graph.constant('int64', [1]);
  return networks[0].layers.at(-1)!.biases.map((_, k) => {
    const column = graph.apply('Gather', [sum, graph.constant('int64', [k])], { axis: { integer: 1 } });
    return graph.apply('Squeeze', [column, axis]);
  });
}
