import { LEAF, type Tree } from '../predictor';
import { goesLeft } from './ensemble';

/** The share of a split's training rows that went left. */
function leftShare(tree: Tree, node: number): number {
  const [left, right] = [tree.weight[tree.left[node]], tree.weight[tree.right[node]]];
  return left + right > 0 ? left / (left + right) : 0.5;
}

/** What the tree adds when no feature is known. */
export function expectedValue(tree: Tree, node = 0): number {
  if (tree.feature[node] === LEAF) return tree.value[node];
  const share = leftShare(tree, node);
  return share * expectedValue(tree, tree.left[node]) + (1 - share) * expectedValue(tree, tree.right[node]);
}

/**
 * Exact path-dependent TreeSHAP (Lundberg, Erion and Lee, 2018).
 *
 * A leaf is reached with the product, over the features on its path, of `known` (1 if the row passes all of that
 * feature's splits, else 0) or `unknown` (the share of the training rows that do). The polynomial
 * `∏ (unknown + known·z)` holds those products summed by the number of known features, which is all that Shapley's
 * weights depend on.
 */
export class TreeShapley {
  private readonly known: Float64Array;
  private readonly unknown: Float64Array;
  /** The distinct features on the way to the current node. */
  private readonly path: number[] = [];
  private readonly product: Float64Array;
  /** `weights[n][k]` is Shapley's weight of a coalition of `k` among `n` features. */
  private readonly weights: Float64Array[] = [];

  constructor(featureCount: number) {
    this.known = new Float64Array(featureCount).fill(1);
    this.unknown = new Float64Array(featureCount).fill(1);
    this.product = new Float64Array(featureCount + 1);
  }

  addContributions(tree: Tree, row: Float64Array, contributions: Float64Array, node = 0): void {
    const feature = tree.feature[node];
    if (feature === LEAF) return this.addLeaf(tree.value[node], contributions);
    const known = this.known[feature];
    const unknown = this.unknown[feature];
    const isNew = !this.path.includes(feature);
    if (isNew) this.path.push(feature);
    const rowSide = goesLeft(tree, node, row[feature]) ? 0 : 1;
    const share = leftShare(tree, node);
    for (let side = 0; side < 2; side++) {
      this.known[feature] = side === rowSide ? known : 0;
      this.unknown[feature] = unknown * (side ? 1 - share : share);
      if (this.known[feature] + this.unknown[feature] === 0) continue;
      this.addContributions(tree, row, contributions, side ? tree.right[node] : tree.left[node]);
    }
    this.known[feature] = known;
    this.unknown[feature] = unknown;
    if (isNew) this.path.pop();
  }

  private addLeaf(value: number, contributions: Float64Array): void {
    const { path, known, unknown, product } = this;
    let degree = 0;
    let factor = value;
    product[0] = 1;
    for (const feature of path) {
      if (known[feature] === 0) factor *= unknown[feature];
      else {
        product[++degree] = 1;
        for (let k = degree - 1; k > 0; k--) product[k] = product[k] * unknown[feature] + product[k - 1];
        product[0] *= unknown[feature];
      }
    }
    const weights = this.weightsAmong(path.length);
    let whole = 0;
    for (let k = 0; k <= degree && k < path.length; k++) whole += product[k] * weights[k];
    for (const feature of path) {
      if (known[feature] === 0) {
        contributions[feature] -= factor * whole;
        continue;
      }
      // Divides this feature's own term out of the product, from the highest power down.
      let sum = 0;
      for (let k = degree - 1, quotient = 1; k >= 0; k--) {
        sum += quotient * weights[k];
        quotient = product[k] - quotient * unknown[feature];
      }
      contributions[feature] += factor * (1 - unknown[feature]) * sum;
    }
  }

  private weightsAmong(players: number): Float64Array {
    if (this.weights[players]) return this.weights[players];
    const weights = new Float64Array(players).fill(1 / players);
    for (let k = 1; k < players; k++) weights[k] = (weights[k - 1] * k) / (players - k);
    return (this.weights[players] = weights);
  }
}
