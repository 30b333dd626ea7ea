import { InvalidInput, quote, quoteAll } from '../../common/errors';
import type { Algorithm } from '../algorithm';
import { defaultModel } from '../automatic';
import { linearRegression, logisticRegression } from '../linear';
import { gradientBoosting } from '../trees/boosting';
import { decisionTree } from '../trees/exact-tree';
import { randomForest } from '../trees/forest';

/** The first is the default. */
export const algorithms: readonly Algorithm[] = [
  gradientBoosting,
  randomForest,
  decisionTree,
  linearRegression,
  logisticRegression,
];

/** The algorithm of that name, or the default. */
export function requireAlgorithm(name = algorithms[0].name): Algorithm {
  const algorithm = algorithms.find((candidate) => candidate.name === name);
  if (algorithm) return algorithm;
  const message = `There is no algorithm ${quote(name)}. Choose one of ${quoteAll(algorithms.map((known) => known.name))}.`;
  throw new InvalidInput(message, [{ field: 'algorithm', message }]);
}

/** An algorithm as requests, trials and versions name it. */
export interface AlgorithmRef {
  algorithm: string;
  /** Tells the default model from plain boosting. */
  automatic?: boolean;
}

export const algorithmOf = ({ algorithm, automatic }: AlgorithmRef): Algorithm =>
  automatic ? defaultModel : requireAlgorithm(algorithm);

export const refOf = (algorithm: Algorithm): AlgorithmRef => ({
  algorithm: algorithm.name,
  automatic: algorithm === defaultModel || undefined,
});

/** What stands in for an algorithm that is given no parameters. */
export const withoutParams = (algorithm: Algorithm): Algorithm =>
  algorithm === gradientBoosting ? defaultModel : algorithm;
