export interface Operator {
  /** The fewest and the most operands. */
  arity: [number, number];
  /** No operand is missing. True is 1, and false 0. */
  apply: (operands: number[]) => number;
}

const unary = (apply: (x: number) => number | boolean): Operator => ({
  arity: [1, 1],
  apply: (xs) => Number(apply(xs[0])),
});
const binary = (apply: (x: number, y: number) => number | boolean): Operator => ({
  arity: [2, 2],
  apply: (xs) => Number(apply(xs[0], xs[1])),
});

export const comparisons = {
  '<': binary((x, y) => x < y),
  '<=': binary((x, y) => x <= y),
  '>': binary((x, y) => x > y),
  '>=': binary((x, y) => x >= y),
  '==': binary((x, y) => x === y),
  '!=': binary((x, y) => x !== y),
};

export const infixOperators = {
  ...comparisons,
  '+': binary((x, y) => x + y),
  '-': binary((x, y) => x - y),
  '*': binary((x, y) => x * y),
  '/': binary((x, y) => x / y),
  '%': binary((x, y) => x % y),
  and: binary((x, y) => x !== 0 && y !== 0),
  or: binary((x, y) => x !== 0 || y !== 0),
};

export const functions = {
  not: unary((x) => x === 0),
  abs: unary(Math.abs),
  sqrt: unary(Math.sqrt),
  exp: unary(Math.exp),
  log: unary(Math.log),
  log1p: unary(Math.log1p),
  floor: unary(Math.floor),
  ceil: unary(Math.ceil),
  round: unary((x) => Math.floor(x + 0.5)),
  sin: unary(Math.sin),
  cos: unary(Math.cos),
  pow: binary(Math.pow),
  min: { arity: [2, Infinity], apply: (xs) => Math.min(...xs) },
  max: { arity: [2, Infinity], apply: (xs) => Math.max(...xs) },
} satisfies Record<string, Operator>;

export const operators = { ...infixOperators, ...functions };
export type OperatorName = keyof typeof operators;

/** A result beyond it is missing, as an infinite one is. */
export const LARGEST_RESULT = 1e100;
