import { LARGEST_RESULT, operators } from './operators';
import type { ColumnUse, Expression } from './parse';

/** Gives NaN for missing. */
export type Evaluate = (values: Float64Array, texts: readonly unknown[]) => number;

const bounded = (x: number): number => (Math.abs(x) <= LARGEST_RESULT ? x + 0 : NaN);

/** A missing operand makes the result missing, unless it is in a branch that is not taken or `coalesce` passes it over. */
export function compileExpression(expression: Expression, readerOf: (use: ColumnUse) => Evaluate): Evaluate {
  if (expression.kind === 'number') return () => bounded(expression.value);
  if (!('operands' in expression)) return readerOf(expression);
  const operands = expression.operands.map((operand) => compileExpression(operand, readerOf));
  switch (expression.kind) {
    case 'if':
      return (values, texts) => {
        const test = operands[0](values, texts);
        return Number.isNaN(test) ? NaN : operands[test === 0 ? 2 : 1](values, texts);
      };
    case 'coalesce':
      return (values, texts) =>
        operands.reduce((x, next) => (Number.isNaN(x) ? next(values, texts) : x), NaN);
    case 'operator': {
      const { apply } = operators[expression.name];
      const xs = operands.map(() => NaN);
      return (values, texts) => {
        for (let i = 0; i < xs.length; i++)
          if (Number.isNaN((xs[i] = operands[i](values, texts)))) return NaN;
        return bounded(apply(xs));
      };
    }
  }
}
