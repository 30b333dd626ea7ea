import { gather, type Examples, type Selection } from '../frame';
import { meanLossOfSums } from '../losses';
import { LEAF, type Tree } from '../predictor';
import { interleave } from '../scoring/scorer';

export interface StoppingRule {
  /** Rows that the trees do not learn from. */
  rows: Selection;
  /** Stops after this many rounds without an improvement. */
  patience: number;
  /** The fraction by which the loss must fall to count as an improvement. */
  tolerance: number;
  /** Keeps at least this many rounds. By default 1. */
  minRounds?: number;
}

/** Follows the loss of validation rows as trees are added, and knows how many rounds gave the best one. */
export class EarlyStopping {
  bestRounds = 0;
  /** The rows' sums after `bestRounds`, laid out [row][class]. */
  bestSums: Float64Array = new Float64Array();
  private bestLoss = Infinity;
  private rounds = 0;
  private readonly columns: (Float64Array | undefined)[] = [];
  private readonly sums: Float64Array[];
  private readonly order: Uint32Array;

  constructor(
    private readonly examples: Examples,
    private readonly rule: StoppingRule,
    intercepts: readonly number[],
  ) {
    this.sums = intercepts.map((intercept) => new Float64Array(rule.rows.length).fill(intercept));
    this.order = rule.rows.map((_, i) => i);
  }

  /** Takes a round's trees, one for each sum, and tells whether to stop. */
  addRound(trees: readonly Tree[]): boolean {
    const { examples, rule } = this;
    trees.forEach((tree, k) => this.addSubtree(tree, 0, this.sums[k], 0, this.order.length));
    const sums = interleave(this.sums);
    const loss = meanLossOfSums(examples, rule.rows, sums);
    if (++this.rounds <= (rule.minRounds ?? 1) || loss < this.bestLoss * (1 - rule.tolerance)) {
      [this.bestRounds, this.bestLoss, this.bestSums] = [this.rounds, loss, sums.slice()];
    }
    return this.rounds - this.bestRounds >= rule.patience;
  }

  /** Sends the rows between two places of `order` down the tree together, which reads one column at a time. */
  private addSubtree(tree: Tree, node: number, sums: Float64Array, from: number, to: number): void {
    const { order } = this;
    if (from === to) return;
    const feature = tree.feature[node];
    if (feature === LEAF) {
      const value = tree.value[node];
      for (let i = from; i < to; i++) sums[order[i]] += value;
      return;
    }
    const column = (this.columns[feature] ??= gather(this.examples.columns[feature], this.rule.rows));
    const [threshold, missingLeft, levels] = [
      tree.threshold[node],
      tree.missingLeft[node],
      tree.levels[node],
    ];
    const listed = levels && new Uint8Array((levels.at(-1) ?? 0) + 1);
    if (listed) for (const level of levels) listed[level] = 1;
    let middle = from;
    for (let i = from; i < to; i++) {
      const row = order[i];
      const x = column[row];
      order[i] = order[middle];
      order[middle] = row;
      middle += Number(
        Number.isNaN(x) ? missingLeft : listed ? x < listed.length && listed[x] : x <= threshold,
      );
    }
    this.addSubtree(tree, tree.left[node], sums, from, middle);
    this.addSubtree(tree, tree.right[node], sums, middle, to);
  }
}
