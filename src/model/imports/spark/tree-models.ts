import { z } from 'zod';
import type { Task } from '../../../ml/frame';
import { nodeSchema, type SparkNode, TreeFolder } from './fold-tree';
import { width } from './linear-algebra';
import { type ModelStage, refuseClasses } from './model-stage';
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

/** A label that was indexed with `handleInvalid="keep"` has a third class, which no row belongs to. */
function shareOfClassOne(stage: SavedStage, { impurityStats: counts }: SparkNode): number {
  if (counts.slice(2).some((count) => count > 0)) throw refuseClasses(stage, counts.length);
  const [zeros, ones = 0] = counts;
  return ones === 0 ? 0 : ones / (zeros + ones);
}

export function treeModel(algorithm: Algorithm, task: Task): ModelStage {
  const boostsOdds = task === 'binary' && algorithm === 'gradient-boosting';
  return {
    algorithm,
    task,
    async read(stage) {
      const trees = await readTrees(stage, algorithm);
      function leafValue(leaf: SparkNode): number {
        // Spark's boosted margin is half the log-odds.
        if (boostsOdds) return 2 * leaf.prediction;
        return task === 'binary' ? shareOfClassOne(stage, leaf) : leaf.prediction;
      }
      return {
        width: stage.facts({ numFeatures: width }).numFeatures,
        fold(slots) {
          const folder = new TreeFolder(stage, slots);
          const folded = trees.map(({ nodes, weight }) =>
            folder.fold(nodes, (leaf) => weight * leafValue(leaf)),
          );
          return { link: boostsOdds ? 'logit' : 'identity', intercept: 0, terms: [], trees: folded };
        },
      };
    },
  };
}
