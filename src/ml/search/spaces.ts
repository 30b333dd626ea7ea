import type { Params, ParamValue } from '../algorithm';

/** Where an automatic search looks for one algorithm. */
export interface Space {
  /** Points to try after the defaults, most promising first. */
  starts: Params[];
  /** Each parameter's values, in order: the search moves between neighbours. */
  values: Record<string, ParamValue[]>;
}

const linear: Space = {
  starts: [{ regParam: 0.001 }, { regParam: 0.03 }],
  values: { regParam: [0, 1e-5, 1e-4, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1], elasticNetParam: [0, 0.5, 1] },
};

const leafSizes = [1, 5, 20, 50, 100, 200, 500, 1000];

/** An algorithm that is not here is tried only with its defaults. */
export const spaces: Record<string, Space | undefined> = {
  'gradient-boosting': {
    starts: [
      // Many rows bear finer bins and a longer way; few rows want the cautious starts.
      { maxIter: 400, stepSize: 0.1, maxDepth: 4, maxBins: 1024 },
      { maxIter: 250, stepSize: 0.03, maxDepth: 4, minInstancesPerNode: 50 },
      { maxIter: 250, stepSize: 0.03, maxDepth: 6, minInstancesPerNode: 200 },
    ],
    values: {
      maxIter: [25, 50, 100, 150, 250, 400, 700, 1200],
      stepSize: [0.01, 0.02, 0.03, 0.05, 0.1, 0.2],
      maxDepth: [2, 3, 4, 5, 6, 8, 10],
      maxBins: [64, 255, 1024],
      minInstancesPerNode: leafSizes,
      subsamplingRate: [0.5, 0.8, 1],
    },
  },
  'random-forest': {
    starts: [{ numTrees: 50, maxDepth: 10, minInstancesPerNode: 20, featureSubsetStrategy: 'all' }],
    values: {
      numTrees: [25, 50, 100, 200],
      maxDepth: [4, 6, 8, 10, 12, 16],
      minInstancesPerNode: leafSizes,
      featureSubsetStrategy: ['sqrt', 'all'],
    },
  },
  'linear-regression': linear,
  'logistic-regression': linear,
};
