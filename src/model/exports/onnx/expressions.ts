import { quote, Unprocessable } from '../../../common/errors';
import { LARGEST_RESULT, type OperatorName } from '../../../ml/expressions/operators';
import { parseExpression, type Expression } from '../../../ml/expressions/parse';
import type { Derived } from '../../../ml/features/derived';
import { elementTypes, type Graph } from './graph';

/** Each takes the names of float64 values, and gives one. */
function operatorsOf(graph: Graph): Record<OperatorName, (xs: string[]) => string> {
  const constant = (value: number) => graph.constant('double', [value]);
  const plain = (name: string) => (xs: string[]) => graph.apply(name, xs);
  const test = (name: string) => (xs: string[]) =>
    graph.apply('Cast', [graph.apply(name, xs)], { to: { integer: elementTypes.double } });
  const not = ([x]: string[]) => test('Equal')([x, constant(0)]);
  const plus = (x: string, value: number) => graph.apply('Add', [x, constant(value)]);
  const floor = plain('Floor');
  return {
    '<': test('Less'),
    '<=': test('LessOrEqual'),
    '>': test('Greater'),
    '>=': test('GreaterOrEqual'),
    '==': test('Equal'),
    '!=': (xs) => not([test('Equal')(xs)]),
    '+': plain('Add'),
    '-': plain('Sub'),
    '*': plain('Mul'),
    '/': plain('Div'),
    '%': (xs) => graph.apply('Mod', xs, { fmod: { integer: 1 } }),
    and: (xs) =>
      not([
        graph.apply(
          'Max',
          xs.map((x) => not([x])),
        ),
      ]),
    or: (xs) =>
      not([
        graph.apply(
          'Min',
          xs.map((x) => not([x])),
        ),
      ]),
    not,
    abs: plain('Abs'),
    sqrt: plain('Sqrt'),
    exp: plain('Exp'),
    log: plain('Log'),
    log1p: ([x]) => graph.apply('Log', [plus(x, 1)]),
    floor,
    ceil: plain('Ceil'),
    round: ([x]) => floor([plus(x, 0.5)]),
    sin: plain('Sin'),
    cos: ([x]) => graph.apply('Sin', [plus(x, Math.PI / 2)]),
    pow: plain('Pow'),
    min: plain('Min'),
    max: plain('Max'),
  };
}

/** A derived column as `compileExpression` computes it. `numbers` has the values of the inputs that are numbers. */
export function derivedColumn(graph: Graph, derived: Derived, numbers: ReadonlyMap<string, string>): string {
  const operators = operatorsOf(graph);
  const [missing, zero, largest] = [NaN, 0, LARGEST_RESULT].map((value) => graph.constant('double', [value]));
  const isPresent = (x: string) => graph.apply('LessOrEqual', [graph.apply('Abs', [x]), largest]);
  const unlessMissing = (result: string, operand: string) =>
    graph.apply('Where', [isPresent(operand), result, missing]);
  function write(node: Expression): string {
    if (node.kind === 'number') return graph.constant('double', [node.value]);
    if (!('operands' in node)) {
      const column = numbers.get(node.name);
      if (column) return column;
      throw new Unprocessable(
        `ONNX cannot compute the derived column ${quote(derived.name)}, which reads the category ${quote(node.name)}. Export the model as JSON.`,
      );
    }
    const xs = node.operands.map(write);
    if (node.kind === 'operator') {
      const result = operators[node.name](xs);
      return [...xs, result].reduce(unlessMissing, result);
    }
    if (node.kind === 'coalesce')
      return xs.reduceRight((rest, x) => graph.apply('Where', [isPresent(x), x, rest]));
    return unlessMissing(graph.apply('Where', [graph.apply('Equal', [xs[0], zero]), xs[2], xs[1]]), xs[0]);
  }
  return write(parseExpression(derived.expression));
}
