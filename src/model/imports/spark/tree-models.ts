import { z } from 'zod';
import { predictorOf } from '../../../ml/predictor';
import { MAX_CLASSES, tasks, type Link, type Task } from '../../../ml/task';
import { nodeSchema, type SparkNode, TreeFolder } from './fold-tree';
import { width } from './linear-algebra';
import type { ModelStage } from './model-stage';
import type { SavedStage } from './saved-stage';

type Algorithm = 'decision-tree' | 'random-forest' | 'gradient-boosting';

interface WeightedTree {
  nodes: SparkNode[];
  weight: number;
}

/** Spark names the columns of `treesMetadata` in some versions, and numbers them in others. */
const treeWeight = z.union([
  z.object({ treeID: z.int(), weights: z.number() }).transform((row) => [row.treeID, row.weights]),
  z.object({ _1: z.int(), _3: z.number() }).transform((row) => [row._1, row._3]),
]);

async function readTrees(stage: SavedStage, algorithm: Algorithm): Promise<WeightedTree[]> {
  if (algorithm === 'decision-tree') return [{ nodes: await stage.table('data', nodeSchema), weight: 1 }];
  const weights = (await stage.table('treesMetadata', treeWeight)).sort(([a], [b]) => a - b);
  const { numTrees } = stage.facts({ numTrees: z.int() });
  if (weights.length !== numTrees || weights.some(([id], position) => id !== position)) {
    throw stage.refuse(`it should have ${numTrees} trees, and some are missing`);
  }
  const trees = weights.map(([, weight]): WeightedTree => {
    return { nodes: [], weight: algorithm === 'random-forest' ? 1 / numTrees : weight };
  });
  const row = z.object({ treeID: z.int().min(0).lt(numTrees), nodeData: nodeSchema });
  for (const { treeID, nodeData } of await stage.table('data', row)) trees[treeID].nodes.push(nodeData);
  return trees;
}

/** A node's statistics are the rows of each class, or else the rows and two sums over them. */
function fillInCounts(trees: WeightedTree[], countsClasses: boolean): void {
  for (const node of trees.flatMap(({ nodes }) => nodes).filter(({ rawCount }) => rawCount < 0)) {
    const counts = countsClasses ? node.impurityStats : node.impurityStats.slice(0, 1);
    node.rawCount = counts.reduce((sum, count) => sum + count, 0);
  }
}

/** A label that was indexed with `handleInvalid="keep"` has a last class that no row belongs to. It is left out. */
function countClasses(trees: WeightedTree[]): number {
  let count = 2;
  for (const { nodes } of trees) {
    for (const { impurityStats } of nodes)
      count = Math.max(count, 1 + impurityStats.findLastIndex((rows) => rows > 0));
  }
  return count;
}

function shareOfClass(k: number): (leaf: SparkNode) => number {
  return ({ impurityStats: counts }) =>
    counts[k] ? counts[k] / counts.reduce((sum, count) => sum + count) : 0;
}

/** What a leaf adds to each of the model's sums. */
interface Leaves {
  task: Task;
  link: Link;
  values: ((leaf: SparkNode) => number)[];
}

function classLeaves(stage: SavedStage, algorithm: Algorithm, trees: WeightedTree[]): Leaves {
  // Spark's boosted margin is half the log-odds.
  if (algorithm === 'gradient-boosting')
    return { task: 'binary', link: 'logit', values: [(leaf) => 2 * leaf.prediction] };
  const count = countClasses(trees);
  if (count > MAX_CLASSES)
    throw stage.refuse(`it has ${count} classes, and tipjar serves up to ${MAX_CLASSES}`);
  const task = count > 2 ? 'multiclass' : 'binary';
  const classes = count > 2 ? [...Array(count).keys()] : [1];
  return { task, link: tasks[task].meanLink, values: classes.map(shareOfClass) };
}

export function treeModel(algorithm: Algorithm, kind: 'classification' | 'regression'): ModelStage {
  return {
    algorithm,
    async read(stage) {
      const trees = await readTrees(stage, algorithm);
      fillInCounts(trees, kind === 'classification' && algorithm !== 'gradient-boosting');
      const { task, link, values }: Leaves =
        kind === 'classification'
          ? classLeaves(stage, algorithm, trees)
          : { task: kind, link: 'identity', values: [(leaf) => leaf.prediction] };
      return {
        task,
        width: stage.facts({ numFeatures: width }).numFeatures,
        fold(slots) {
          const folder = new TreeFolder(stage, slots);
          const sums = values.map((valueOf) => ({
            intercept: 0,
            terms: [],
            trees: trees.map(({ nodes, weight }) => folder.fold(nodes, (leaf) => weight * valueOf(leaf))),
          }));
          return predictorOf(link, sums);
        },
      };
    },
  };
}
