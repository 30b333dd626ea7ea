import type { ParamSpec } from '../algorithm';

export const MAX_NORMAL_COEFFICIENTS = 4096;

export type Solver = 'normal' | 'l-bfgs' | 'sgd';

export type LinearParams = {
  regParam: number;
  elasticNetParam: number;
  fitIntercept: boolean;
  standardization: boolean;
  maxIter: number;
  tol: number;
  solver: Solver | 'auto';
  stepSize?: number;
  miniBatchFraction: number;
  seed?: number;
};

export const linearParams: ParamSpec[] = [
  {
    name: 'regParam',
    description: 'The strength of the penalty.',
    type: 'number',
    default: 0,
    min: 0,
    max: 1e12,
  },
  {
    name: 'elasticNetParam',
    description: "The L1 penalty's share: 0 is ridge, 1 is lasso.",
    type: 'number',
    default: 0,
    min: 0,
    max: 1,
  },
  {
    name: 'fitIntercept',
    description: 'Whether to fit an intercept, which is never penalised.',
    type: 'boolean',
    default: true,
  },
  {
    name: 'standardization',
    description:
      'Whether the penalty applies to features scaled to unit variance. Coefficients are always reported on the original scale.',
    type: 'boolean',
    default: true,
  },
  {
    name: 'maxIter',
    description: 'The most iterations.',
    type: 'integer',
    default: 100,
    min: 1,
    max: 100_000,
  },
  {
    name: 'tol',
    description:
      "Stop when the gradient's length is this share of the objective; for sgd, when a step is this share of the weights.",
    type: 'number',
    default: 1e-6,
    min: 0,
    max: 1,
  },
  {
    name: 'solver',
    description: `normal is Newton's method on the normal equations, for up to ${MAX_NORMAL_COEFFICIENTS} coefficients. l-bfgs uses OWL-QN for L1. auto takes normal unless there are too many coefficients for it to be quick.`,
    type: 'choice',
    default: 'auto',
    choices: ['auto', 'normal', 'l-bfgs', 'sgd'],
  },
  {
    name: 'stepSize',
    description:
      'For sgd: the first step; step t is stepSize / √t. Default: a stable step for the number of features.',
    type: 'number',
    min: 0,
    exclusiveMin: true,
  },
  {
    name: 'miniBatchFraction',
    description: 'For sgd: the share of the rows that each step sees.',
    type: 'number',
    default: 1,
    min: 0,
    exclusiveMin: true,
    max: 1,
  },
  {
    name: 'seed',
    description: "For sgd: seeds the mini-batches. Default: the split's seed.",
    type: 'integer',
    min: 0,
    max: 2 ** 32 - 1,
  },
];
