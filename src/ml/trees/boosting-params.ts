import type { FitRequest, Params, ParamSpec } from '../algorithm';
import type { Objective } from './histograms/objective';
import { chooseInstancesPerLevel, treeParam } from './params';

/** Steps that add up to this much leave under 2% of the way untravelled. */
const FULL_DISTANCE = 4;

type Schedule = 'plain' | 'doubled' | 'spark';

/**
 * Small equal steps generalise best, but too few of them fall short. They are then doubled, as in Spark, whose gradient
 * of the squared loss is twice the residual. If that falls short too, the first tree counts in full, again as in Spark.
 */
export function scheduleOf({ maxIter, stepSize }: Params): Schedule {
  const distance = Number(maxIter) * Number(stepSize);
  if (distance >= FULL_DISTANCE) return 'plain';
  return 2 * distance >= FULL_DISTANCE ? 'doubled' : 'spark';
}

export function rateOf(round: number, params: Params): number {
  const schedule = scheduleOf(params);
  if (schedule === 'plain') return Number(params.stepSize);
  return schedule === 'spark' && round === 0 ? 1 : Math.min(1, 2 * Number(params.stepSize));
}

/** Fills in the defaults that depend on the data. They hold large tables back from noise, and leave small ones free. */
export function chooseBoostingParams(request: FitRequest, { meanHessian }: Objective): Params {
  const fiftieth = Math.ceil(request.rows.length / 50);
  const penaltyRows = scheduleOf(request.params) === 'spark' ? 1 : Math.min(100, fiftieth);
  return {
    seed: request.seed,
    minInstancesPerNode: Math.min(20, fiftieth),
    minInstancesPerLevel: chooseInstancesPerLevel(request),
    regLambda: Number((penaltyRows * meanHessian).toPrecision(3)),
    ...request.params,
  };
}

export const boostingParams: ParamSpec[] = [
  {
    name: 'maxIter',
    description: 'The number of rounds. Each grows one tree, or one for each of several classes.',
    type: 'integer',
    default: 100,
    min: 1,
    max: 10_000,
  },
  {
    name: 'stepSize',
    description: `How much of its correction each tree makes. Where maxIter × stepSize is below ${FULL_DISTANCE}, each makes twice this, and below ${FULL_DISTANCE / 2} the first makes all of it, as in Spark.`,
    type: 'number',
    default: 0.1,
    min: 0,
    exclusiveMin: true,
    max: 1,
  },
  treeParam('maxDepth', 5),
  treeParam('maxBins', 255),
  {
    ...treeParam('minInstancesPerNode'),
    description:
      'The fewest rows that each side of a split must have. Default: 20, and less below 1,000 rows.',
  },
  treeParam('minInstancesPerLevel'),
  treeParam('minInfoGain', 0),
  {
    name: 'impurity',
    description: "Boosting's trees fit residuals, whatever the target, so they always split by variance.",
    type: 'choice',
    default: 'variance',
    choices: ['variance'],
  },
  treeParam('featureSubsetStrategy', 'auto'),
  treeParam('subsamplingRate', 1),
  {
    name: 'regLambda',
    description:
      'The L2 penalty on leaf values. It shrinks leaves with few rows most. Default: the weight of 100 average rows, less below 5,000 rows, and of 1 where maxIter × stepSize is below 2.',
    type: 'number',
    min: 0,
    max: 1e12,
  },
  {
    name: 'validationFraction',
    description: 'The fraction of the training rows held out to decide when to stop. 0 never stops early.',
    type: 'number',
    default: 0,
    min: 0,
    max: 0.5,
  },
  {
    name: 'earlyStoppingRounds',
    description: 'Stops after this many trees that do not improve the held-out loss, and drops them.',
    type: 'integer',
    default: 10,
    min: 1,
  },
  {
    name: 'validationTol',
    description: 'The fraction by which the held-out loss must fall to count as an improvement.',
    type: 'number',
    default: 0,
    min: 0,
    max: 0.5,
  },
  treeParam('seed'),
];
