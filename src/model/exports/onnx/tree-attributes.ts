import type { Feature } from '../../../ml/frame';
import { LEAF, type Tree } from '../../../ml/predictor';
import type { Attribute } from './graph';

/** ONNX Runtime recurses along a chain as it loads a tree, and overflows its stack on a long one. */
const LONGEST_CHAIN = 32;

/** The operator's nodes, as its parallel lists. */
class NodeTable {
  readonly modes: string[] = [];
  readonly trees: number[] = [];
  readonly ids: number[] = [];
  readonly features: number[] = [];
  readonly values: number[] = [];
  readonly onTrue: number[] = [];
  readonly onFalse: number[] = [];
  readonly missingTrue: number[] = [];
  readonly leaves = { trees: [] as number[], ids: [] as number[], values: [] as number[] };
  private treeId = -1;
  private treeStart = 0;

  startTree(): void {
    this.treeId++;
    this.treeStart = this.ids.length;
  }

  /** The id that the next node will have. */
  get next(): number {
    return this.ids.length - this.treeStart;
  }

  addLeaf(value: number): void {
    this.leaves.trees.push(this.treeId);
    this.leaves.ids.push(this.next);
    this.leaves.values.push(value);
    this.add('LEAF', 0, 0);
  }

  /** A row that fails a test goes on to the node that is added next; `link` says where the others go. */
  add(
    mode: 'LEAF' | 'BRANCH_LEQ' | 'BRANCH_EQ',
    feature: number,
    value: number,
    missingPasses = false,
  ): number {
    const id = this.next;
    this.modes.push(mode);
    this.trees.push(this.treeId);
    this.ids.push(id);
    this.features.push(feature);
    this.values.push(value);
    this.onTrue.push(0);
    this.onFalse.push(mode === 'LEAF' ? 0 : id + 1);
    this.missingTrue.push(Number(missingPasses));
    return id;
  }

  /** Sends the rows that pass these tests to the node that is added next. */
  link(tests: number[]): void {
    for (const id of tests) this.onTrue[this.treeStart + id] = this.next;
  }
}

/** The tests that lead to each side of a split. After a single chain, the rest simply go on to the next node. */
interface Exits {
  listed: number[];
  rest: number[];
}

/**
 * The operator has no test for a set, so a code is compared with each member, after a binary search if there are
 * many. Only passing a test may lead to a shared node, so each chain of a search ends in one that every code
 * passes, whose other side is never reached.
 */
function addSearch(table: NodeTable, feature: number, codes: number[], exits: Exits, isAlone: boolean): void {
  if (codes.length > LONGEST_CHAIN) {
    const lower = codes.slice(0, codes.length >> 1);
    const test = table.add('BRANCH_LEQ', feature, lower[lower.length - 1]);
    addSearch(table, feature, codes.slice(lower.length), exits, false);
    table.link([test]);
    return addSearch(table, feature, lower, exits, false);
  }
  for (const code of codes) exits.listed.push(table.add('BRANCH_EQ', feature, code));
  if (isAlone) return;
  exits.rest.push(table.add('BRANCH_LEQ', feature, Number.MAX_VALUE));
  table.addLeaf(0);
}

/** The codes of a categorical split's smaller side, ascending. A side that is empty lists a code that no row has. */
function smallerSide(tree: Tree, node: number, missing: number): { codes: number[]; isLeft: boolean } {
  const goLeft = new Set(tree.levels[node]);
  if (tree.missingLeft[node]) goLeft.add(missing);
  const isLeft = 2 * goLeft.size <= missing + 1;
  const codes = isLeft
    ? [...goLeft].sort((a, b) => a - b)
    : [...Array(missing + 1).keys()].filter((code) => !goLeft.has(code));
  return { codes: codes.length > 0 ? codes : [-1], isLeft };
}

function addBranch(table: NodeTable, features: readonly Feature[], tree: Tree, node: number): void {
  const position = tree.feature[node];
  if (position === LEAF) return table.addLeaf(tree.value[node]);
  const feature = features[position];
  const exits: Exits = { listed: [], rest: [] };
  let [listed, rest] = [tree.left[node], tree.right[node]];
  if (feature.kind === 'number') {
    exits.listed.push(table.add('BRANCH_LEQ', position, tree.threshold[node], tree.missingLeft[node]));
  } else {
    const { codes, isLeft } = smallerSide(tree, node, feature.levels.length);
    addSearch(table, position, codes, exits, true);
    if (!isLeft) [listed, rest] = [rest, listed];
  }
  table.link(exits.rest);
  addBranch(table, features, tree, rest);
  table.link(exits.listed);
  addBranch(table, features, tree, listed);
}

/**
 * The attributes of a `TreeEnsembleRegressor` that adds the trees to `base`. It reads a matrix of the features,
 * in which a category is its level's index, or the number of levels when it is missing.
 */
export function treeAttributes(
  features: readonly Feature[],
  trees: readonly Tree[],
  base: number,
): Record<string, Attribute> {
  const table = new NodeTable();
  for (const tree of trees) {
    table.startTree();
    addBranch(table, features, tree, 0);
  }
  return {
    n_targets: { integer: 1 },
    base_values_as_tensor: { doubles: [base] },
    nodes_modes: { texts: table.modes },
    nodes_treeids: { integers: table.trees },
    nodes_nodeids: { integers: table.ids },
    nodes_featureids: { integers: table.features },
    nodes_values_as_tensor: { doubles: table.values },
    nodes_truenodeids: { integers: table.onTrue },
    nodes_falsenodeids: { integers: table.onFalse },
    nodes_missing_value_tracks_true: { integers: table.missingTrue },
    target_treeids: { integers: table.leaves.trees },
    target_nodeids: { integers: table.leaves.ids },
    target_ids: { integers: table.leaves.ids.map(() => 0) },
    target_weights_as_tensor: { doubles: table.leaves.values },
  };
}
