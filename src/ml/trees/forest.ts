import type { Algorithm, Fit, Nesting, Params } from '../algorithm';
import { labelsOfScore, scoreWidth } from '../frame';
import { differsOnlyInSize } from '../params';
import { mapSums, predictorOf, type Sum, type Tree } from '../predictor';
import { taskNames, tasks } from '../task';
import { withHelpers } from '../threads/helpers';
import { binFeatures } from './bin-features';
import { growForestShare } from './forest-share';
import { levelWarnings, type TreeFitRequest } from './growing';
import type { FeatureBins } from './histograms/binning';
import { chooseObjective } from './histograms/objective';
import type { Impurity } from './histograms/split-scorer';
import { chooseImpurity, chooseInstancesPerLevel, treeParam } from './params';
import { pruneToDepth } from './pruning';
import { bytesPerRow } from './training-set';

const impurities: Impurity[] = ['gini', 'entropy', 'variance'];

const MIN_ROWS_FOR_HELPERS = 2 ** 13;
const MAX_COPIED_BYTES = 2 ** 28;

function chooseParams(request: TreeFitRequest): Params {
  const { seed, params: given } = request;
  const { task } = request.examples;
  const params: Params = {
    seed,
    minInstancesPerLevel: chooseInstancesPerLevel(request),
    ...given,
    impurity: chooseImpurity(given, task, impurities),
  };
  if (params.featureSubsetStrategy === 'auto') {
    params.featureSubsetStrategy =
      params.numTrees === 1 ? 'all' : tasks[task].hasClasses ? 'sqrt' : 'onethird';
  }
  return params;
}

/**
 * Threads that grow whole trees never wait for each other, and share the search for splits too. Each needs its own
 * copy of the binned rows, so on a large table they divide the rows of one tree instead.
 */
function countGrowers({ rows, threads }: TreeFitRequest, { numTrees }: Params, bins: FeatureBins[]): number {
  const isWorthIt = rows.length >= MIN_ROWS_FOR_HELPERS && Number(numTrees) >= 2 * threads;
  return isWorthIt && threads * rows.length * bytesPerRow(bins) <= MAX_COPIED_BYTES ? threads : 1;
}

async function growForest(request: TreeFitRequest, params: Params, bins: FeatureBins[]): Promise<Sum> {
  const { examples, rows, threads } = request;
  const growers = countGrowers(request, params, bins);
  const share = {
    ...request,
    params,
    bins,
    objective: chooseObjective(examples, rows, { name: 'squared' }),
    next: new Int32Array(new SharedArrayBuffer(4)),
    threads: threads / growers,
  };
  const shares = await withHelpers(growers - 1, examples, (helpers) =>
    Promise.all([
      ...helpers.map((helper) =>
        helper.run('trees/forest-share', growForestShare, { ...share, onProgress: undefined }),
      ),
      growForestShare(share),
    ]),
  );
  const trees: Tree[] = [];
  for (const grown of shares) for (const [i, tree] of grown) trees[i] = tree;
  return { intercept: share.objective.origin, terms: [], trees };
}

/** Several classes get a forest each, which tells that class from the rest. */
async function fit(request: TreeFitRequest): Promise<Fit> {
  const { examples, onProgress } = request;
  const { scoresEachClass, meanLink } = tasks[examples.task];
  const params = chooseParams(request);
  const bins = await binFeatures(request, Number(params.maxBins));
  const width = scoreWidth(examples);
  const sums: Sum[] = [];
  for (let k = 0; k < width; k++) {
    const own = {
      ...request,
      examples: scoresEachClass
        ? { ...examples, task: 'binary' as const, labels: labelsOfScore(examples, k) }
        : examples,
      onProgress: onProgress && ((fraction: number) => onProgress((k + fraction) / width)),
    };
    sums.push(await growForest(own, params, bins));
  }
  return { predictor: predictorOf(meanLink, sums), params, warnings: levelWarnings(examples.features) };
}

/** A tree's draws depend on its number alone, and a node's on the way to it. A lone tree has other defaults. */
const nesting: Nesting = {
  holds: (whole, part) =>
    differsOnlyInSize(whole, part, ['numTrees', 'maxDepth']) &&
    (whole.numTrees === 1) === (part.numTrees === 1),
  cut(predictor, whole, { numTrees, maxDepth }) {
    const factor = Number(whole.numTrees) / Number(numTrees);
    return mapSums(predictor, (sum) => ({
      ...sum,
      trees: sum.trees.slice(0, Number(numTrees)).map((tree) => pruneToDepth(tree, Number(maxDepth), factor)),
    }));
  },
};

export const randomForest: Algorithm = {
  name: 'random-forest',
  description: 'The average of trees that each see a random draw of the rows and features.',
  tasks: [...taskNames],
  monotone: true,
  form: 'trees',
  params: [
    {
      name: 'numTrees',
      description: 'The number of trees, or of trees for each of several classes.',
      type: 'integer',
      default: 50,
      min: 1,
      max: 10_000,
    },
    treeParam('maxDepth', 10),
    treeParam('maxBins', 255),
    treeParam('minInstancesPerNode', 5),
    treeParam('minInstancesPerLevel'),
    treeParam('minInfoGain', 0),
    {
      name: 'impurity',
      description: 'What splits lower. Default: "gini" for classes, "variance" for a number.',
      type: 'choice',
      choices: impurities,
    },
    treeParam('featureSubsetStrategy', 'auto'),
    treeParam('subsamplingRate', 1),
    {
      name: 'bootstrap',
      description: 'Whether rows are drawn with replacement.',
      type: 'boolean',
      default: true,
    },
    treeParam('seed'),
  ],
  fit,
  nesting,
};
