import { type CartNode, DecisionTreeClassifier, DecisionTreeRegression } from 'ml-cart';
import type { Algorithm, Fit, FitRequest, Params } from '../algorithm';
import { gather, labelsOfScore, scoreWidth, type Column, type Selection } from '../frame';
import { LEAF, predictorOf, type Tree } from '../predictor';
import { taskNames, tasks } from '../task';
import { createRandom } from '../random';
import { type Encoding, encodeFeature } from './exact-encoding';
import { chooseImpurity, treeParam } from './params';
import { addLeaf, emptyTree, splitLeaf } from './tree-builder';

/** Exactly `size` of the rows, each equally likely, in their order (Knuth's selection sampling). */
function sampleRows(rows: Selection, size: number, seed: number): Selection {
  const random = createRandom(seed);
  const sample = new Uint32Array(Math.min(size, rows.length));
  for (let i = 0, taken = 0; taken < sample.length; i++) {
    if (random() * (rows.length - i) < sample.length - taken) sample[taken++] = rows[i];
  }
  return sample;
}

/** ml-cart knows no weights, so rows are drawn in proportion to theirs, one from each equal step of the running total. */
function sampleByWeight(rows: Selection, weights: Column, size: number, seed: number): Selection {
  const sample = new Uint32Array(Math.min(size, rows.length));
  const step = rows.reduce((sum, row) => sum + weights[row], 0) / sample.length;
  let [i, reached] = [0, weights[rows[0]]];
  const random = createRandom(seed);
  return sample.map((_, taken) => {
    const at = (taken + random()) * step;
    while (reached <= at && i + 1 < rows.length) reached += weights[rows[++i]];
    return rows[i];
  });
}

/**
 * Copies ml-cart's tree, leaving out the splits that break a rule which it does not know. `targets` holds the labels
 * of each score. Each gets a tree of the same shape, whose leaves hold its means.
 */
function convert(root: CartNode, encodings: Encoding[], targets: number[][], params: Params): Tree[] {
  const tree = emptyTree();
  const leafMeans: number[][] = [];
  const meansOf = (rows: number[]): number[] =>
    targets.map((labels) => rows.reduce((sum, row) => sum + labels[row], 0) / rows.length);
  const addNode = (rows: number[]): number => {
    leafMeans.push(meansOf(rows));
    return addLeaf(tree, 0, rows.length);
  };

  // ml-cart's regression finds a split that leaves no error but does not make it, so children may be absent.
  function visit(cart: CartNode | undefined, node: number, rows: number[], depth: number): void {
    if (cart?.splitValue === undefined || depth === params.maxDepth) return;
    const { splitValue } = cart;
    const encoding = encodings[cart.splitColumn];
    const leftRows = rows.filter((row) => encoding.codes[row] < splitValue);
    const rightRows = rows.filter((row) => encoding.codes[row] >= splitValue);
    const rightMeans = meansOf(rightRows);
    const distance = meansOf(leftRows).reduce((sum, mean, k) => sum + (mean - rightMeans[k]) ** 2, 0);
    const variance = (distance * leftRows.length * rightRows.length) / rows.length;
    // Gini impurity is the summed variance of every class's indicator, and a binary target lists only one of its two.
    const gain = params.impurity === 'gini' && targets.length === 1 ? 2 * variance : variance;
    if (gain === 0 || gain < Number(params.minInfoGain) * rows.length) return;
    if (Math.min(leftRows.length, rightRows.length) < Number(params.minInstancesPerNode)) return;
    const [left, right] = [leftRows, rightRows].map(addNode);
    splitLeaf(tree, node, {
      feature: cart.splitColumn,
      ...encoding.ruleFor(leftRows, rightRows),
      left,
      right,
      gain,
    });
    visit(cart.left, left, leftRows, depth + 1);
    visit(cart.right, right, rightRows, depth + 1);
  }

  const all = targets[0].map((_, row) => row);
  visit(root, addNode(all), all, 0);
  return targets.map((_, k) => ({
    ...tree,
    value: tree.feature.map((feature, node) => (feature === LEAF ? leafMeans[node][k] + 0 : 0)),
  }));
}

async function fit({ examples, rows, params: given, seed, onProgress }: FitRequest): Promise<Fit> {
  const params: Params = {
    seed,
    ...given,
    impurity: chooseImpurity(given, examples.task, ['gini', 'variance']),
  };
  const { hasClasses, meanLink } = tasks[examples.task];
  const [size, ownSeed] = [Number(params.maxRows), Number(params.seed)];
  const { weights } = examples;
  const sample = weights ? sampleByWeight(rows, weights, size, ownSeed) : sampleRows(rows, size, ownSeed);
  const targets = Array.from({ length: scoreWidth(examples) }, (_, k) =>
    Array.from(gather(labelsOfScore(examples, k), sample)),
  );
  const labels = Array.from(gather(examples.labels, sample));
  const encodings = examples.features.map((feature, i) =>
    encodeFeature(feature, gather(examples.columns[i], sample), targets),
  );
  const Cart = hasClasses ? DecisionTreeClassifier : DecisionTreeRegression;
  const cart = new Cart({
    maxDepth: Number(params.maxDepth),
    minNumSamples: 2 * Number(params.minInstancesPerNode) - 1,
    gainThreshold: 0,
  });
  cart.train(
    labels.map((_, row) => encodings.map(({ codes }) => codes[row])),
    labels,
  );
  await onProgress?.(1);
  const count = (n: number): string => n.toLocaleString('en-US');
  const sampled =
    `The exact tree takes quadratic time, so it learnt from a sample of ${count(sample.length)} of the ` +
    `${count(rows.length)} training rows. Raise maxRows, or use random-forest with numTrees 1 to learn from all.`;
  return {
    predictor: predictorOf(
      meanLink,
      convert(cart.root, encodings, targets, params).map((tree) => ({
        intercept: 0,
        terms: [],
        trees: [tree],
      })),
    ),
    params,
    warnings: sample.length < rows.length ? [sampled] : [],
  };
}

export const decisionTree: Algorithm = {
  name: 'decision-tree',
  description: 'One exact tree, by ml-cart, on a sample of the rows: a model that can be read.',
  tasks: [...taskNames],
  form: 'trees',
  params: [
    {
      name: 'maxRows',
      description: 'The size of the seeded sample. Time grows with its square.',
      type: 'integer',
      default: 2000,
      min: 2,
      max: 20_000,
    },
    treeParam('maxDepth', 5),
    {
      ...treeParam('minInstancesPerNode', 1),
      description: 'A node whose best split leaves fewer rows on one side stays a leaf.',
    },
    treeParam('minInfoGain', 0),
    {
      name: 'impurity',
      description: 'What splits lower: "gini" for classes, "variance" for a number.',
      type: 'choice',
      choices: ['gini', 'variance'],
    },
    treeParam('seed'),
  ],
  fit,
};
