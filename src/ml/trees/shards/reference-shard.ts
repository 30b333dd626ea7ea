import { lossFor } from '../../losses';
import type { Loss } from '../../losses/loss';
import { binOf } from '../histograms/binning';
import {
  BIN_WIDTH,
  HESSIAN,
  histogramOffsets,
  RESIDUAL,
  ROWS,
  type Histogram,
} from '../histograms/histogram';
import { roundLoss } from '../histograms/objective';
import { drawWeight, weightDistribution } from '../histograms/sampling';
import { sizeIsHessian, type Totals } from '../histograms/split-scorer';
import { sidesOf, type Rule } from '../histograms/split';
import { ClassPowers } from './class-powers';
import {
  initialScoreOf,
  ROOT,
  type ResidualList,
  type Division,
  type LeafUpdate,
  type OpenNode,
  type Shard,
  type ShardSpec,
} from './shard';

function roundToEven(x: number): number {
  const rounded = Math.round(x);
  return rounded - x === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

/** The plain statement of what a shard does. The SIMD shard must give the same histograms, to the bit. */
export class ReferenceShard implements Shard {
  private readonly bins: Uint16Array[];
  private readonly offsets: number[];
  private readonly labels: Float32Array;
  private readonly scores: Float32Array;
  private readonly residuals: Int32Array;
  private readonly hessians: Int32Array;
  private readonly loss: Loss;
  private readonly classPowers?: ClassPowers;
  private output = 0;
  private readonly nodes = new Map<number, Uint32Array>();

  constructor(private readonly spec: ShardSpec) {
    const { rows, columns, labels, objective } = spec;
    this.bins = spec.bins.map((bins, i) => Uint16Array.from(rows, (row) => binOf(bins, columns[i][row])));
    this.loss = lossFor(objective.loss);
    this.offsets = histogramOffsets(spec.bins);
    this.labels = Float32Array.from(rows, (row) => (labels[row] - objective.centre) / objective.labelScale);
    this.scores = Float32Array.from(rows, (row) => initialScoreOf(spec, row));
    this.residuals = new Int32Array(rows.length);
    this.hessians = new Int32Array(rows.length);
    this.classPowers = objective.classShares && new ClassPowers(this.labels, objective.classShares);
  }

  startTree(seed: number, output: number): { root: Totals; loss: number } {
    const { objective, sampling, start } = this.spec;
    const distribution = weightDistribution(sampling);
    const root = { residual: 0, hessian: 0, size: 0 };
    let loss = (output === 0 && this.classPowers?.normalize(objective.lossUnit)) || 0;
    this.output = output;
    for (let row = 0; row < this.labels.length; row++) {
      const draws = drawWeight(distribution, seed, start + row);
      this.takeResidual(row, draws);
      root.residual += this.residuals[row];
      root.hessian += this.hessians[row];
      root.size += sizeIsHessian(objective) ? draws : Math.sign(draws);
      loss += roundLoss(objective, this.loss.scaledLoss(this.labels[row], this.scores[row]));
    }
    this.nodes.clear();
    this.nodes.set(ROOT, Uint32Array.from(this.labels.keys()));
    return { root, loss };
  }

  divide(divisions: Division[]): void {
    for (const { node, rule, children } of divisions) {
      const [rows, sideOf] = [this.take(node), this.sideBy(rule)];
      children.forEach((child, side) =>
        this.nodes.set(
          child.node,
          rows.filter((row) => sideOf(row) === side),
        ),
      );
    }
  }

  updateLeaf({ node, rule, values }: LeafUpdate): void {
    const rows = this.take(node);
    if (!this.spec.additive) return;
    const sideOf = rule ? this.sideBy(rule) : () => 0;
    for (const row of rows) {
      if (this.classPowers) this.classPowers.multiply(this.output, row, Math.exp(values[sideOf(row)]));
      else this.scores[row] += Math.fround(values[sideOf(row)]);
    }
  }

  listResiduals(node: number, list: ResidualList): void {
    const { weights, rows } = this.spec;
    for (const row of this.nodes.get(node)!.filter((row) => this.hessians[row] > 0)) {
      if (list.weights) list.weights[list.length] = weights![rows[row]];
      list.values[list.length++] = this.labels[row] - this.scores[row];
    }
  }

  measure({ node }: OpenNode, sums: Histogram): void {
    const rows = this.nodes.get(node)!.filter((row) => this.hessians[row] > 0);
    this.bins.forEach((bins, feature) => {
      for (const row of rows) {
        const at = this.offsets[feature] + bins[row] * BIN_WIDTH;
        sums[at + RESIDUAL] += this.residuals[row];
        sums[at + HESSIAN] += this.hessians[row];
        sums[at + ROWS]++;
      }
    });
  }

  private sideBy(rule: Rule): (row: number) => number {
    const sides = sidesOf(rule, this.spec.bins[rule.feature]);
    return (row) => sides[this.bins[rule.feature][row]];
  }

  private take(node: number): Uint32Array {
    const rows = this.nodes.get(node)!;
    this.nodes.delete(node);
    return rows;
  }

  private takeResidual(row: number, draws: number): void {
    const { objective, weights, rows } = this.spec;
    const { residualUnit, hessianUnit, constantHessian } = objective;
    const { classPowers, output, labels } = this;
    const [residual, hessian] = classPowers
      ? this.loss.gradients(Number(labels[row] === output), classPowers.probability(output, row), objective)
      : this.loss.gradients(labels[row], this.scores[row], objective);
    const weight = weights ? weights[rows[row]] : 1;
    const wholeHessian = constantHessian ? hessianUnit : Math.max(1, roundToEven(hessian * hessianUnit));
    this.residuals[row] = draws * Math.round(roundToEven(residual * residualUnit) * weight);
    this.hessians[row] = draws * Math.max(1, Math.round(wholeHessian * weight));
  }
}
