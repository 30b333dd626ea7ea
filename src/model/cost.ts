import { LEAF, sumsOf, type Tree } from '../ml/predictor';
import { predictorsOf, type ModelFile } from './model-file';

/** Rough nanoseconds on one core. They decide where a request is answered, and whether an explanation is allowed. */
export interface Cost {
  nodes: number;
  perRow: number;
  perExplainedRow: number;
}

/** For its part of the answer. */
const PER_ROW = 1000;
const PER_CLASS = 1000;
const PER_TERM = 10;
const PER_FEATURE = 100;
/** A graph runs elsewhere, so this is the cost of sending it a value. */
const PER_GRAPH_FEATURE = 500;
const PER_ENCODING = 1000;
const PER_STEP = 5;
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

export function estimateCost(file: ModelFile): Cost {
  const { features, encodings = [], predictor } = file;
  const cost = {
    nodes: 0,
    perRow:
      PER_ROW +
      PER_CLASS * (predictor.perClass?.length ?? 0) +
      (file.graph ? PER_GRAPH_FEATURE : PER_FEATURE) * features.length +
      PER_ENCODING * encodings.length,
    perExplainedRow: 0,
  };
  for (const each of predictorsOf(file)) {
    for (const { trees, terms } of sumsOf(each)) {
      const own = trees.map((tree) => treeCost(tree, features.length + encodings.length));
      cost.nodes += trees.reduce((sum, tree) => sum + tree.feature.length, 0);
      cost.perRow += own.reduce((sum, { perRow }) => sum + perRow, PER_TERM * terms.length);
      // Only one class's sum is explained, and never an interval's.
      const explained =
        each === predictor ? own.reduce((sum, { perExplainedRow }) => sum + perExplainedRow, 0) : 0;
      cost.perExplainedRow = Math.max(cost.perExplainedRow, explained);
    }
  }
  cost.perExplainedRow += 4 * PER_FEATURE * features.length;
  return cost;
}
