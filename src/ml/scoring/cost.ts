import { weightCount } from '../network-model';
import { LEAF, sumsOf, type Predictor, type Tree } from '../predictor';

/** Rough nanoseconds on one core. */
export interface Cost {
  nodes: number;
  perRow: number;
  perExplainedRow: number;
}

const PER_TERM = 10;
const PER_STEP = 5;
const PER_WEIGHT = 0.1;
const PER_EXPLAINED_WEIGHT = 4;
/** A leaf's Shapley values take the square of the number of features on its path. */
const PER_LEAF = 40;
const PER_PAIR = 2;

function treeCost({ feature, left, right }: Tree, features: number): Omit<Cost, 'nodes'> {
  const depths = new Uint16Array(feature.length);
  let [deepest, perExplainedRow] = [0, 0];
  for (let node = 0; node < feature.length; node++) {
    if (feature[node] !== LEAF) depths[left[node]] = depths[right[node]] = depths[node] + 1;
    else {
      deepest = Math.max(deepest, depths[node]);
      perExplainedRow += PER_LEAF + PER_PAIR * Math.min(depths[node], features) ** 2;
    }
  }
  return { perRow: PER_STEP * deepest, perExplainedRow };
}

/** Only one class's sum is explained. */
export function costOf(predictor: Predictor, features = Infinity): Cost {
  const weights = (predictor.networks ?? []).reduce((sum, network) => sum + weightCount(network), 0);
  const cost = { nodes: 0, perRow: PER_WEIGHT * weights, perExplainedRow: 0 };
  for (const { trees, terms } of sumsOf(predictor)) {
    const own = trees.map((tree) => treeCost(tree, features));
    cost.nodes += trees.reduce((sum, tree) => sum + tree.feature.length, 0);
    cost.perRow += own.reduce((sum, { perRow }) => sum + perRow, PER_TERM * terms.length);
    const explained = own.reduce((sum, { perExplainedRow }) => sum + perExplainedRow, 0);
    cost.perExplainedRow = Math.max(cost.perExplainedRow, explained);
  }
  cost.perExplainedRow += PER_EXPLAINED_WEIGHT * weights;
  return cost;
}
