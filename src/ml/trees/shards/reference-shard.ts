import { binOf } from '../histograms/binning';
import {
  BIN_WIDTH,
  HESSIAN,
  histogramOffsets,
  RESIDUAL,
  ROWS,
  type Histogram,
} from '../histograms/histogram';
import { MAX_LOG_ODDS, MAX_RESIDUAL, roundLoss, rowLoss, weighPair } from '../histograms/objective';
import { drawWeight, weightDistribution } from '../histograms/sampling';
import { sizeIsHessian, type Totals } from '../histograms/scores';
import { sidesOf, type Rule } from '../histograms/split';
import { ClassPowers } from './class-powers';
import { ROOT, type Division, type LeafUpdate, type OpenNode, type Shard, type ShardSpec } from './shard';

const float = Math.fround;
const clamp = (x: number, bound: number): number => Math.min(Math.max(x, -bound), bound);

/** The logistic function in the float32 steps of the SIMD kernel: e^x is the series of e^(x/64), squared six times. */
function probabilityOf(logOdds: number): number {
  const x = float(clamp(logOdds, MAX_LOG_ODDS) / -64);
  let power = float(1 / 120);
  for (const term of [1 / 24, 1 / 6, 1 / 2, 1, 1]) power = float(float(power * x) + float(term));
  for (let i = 0; i < 6; i++) power = float(power * power);
  return float(1 / float(1 + power));
}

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
  private readonly pair = new Int32Array(2);
  private readonly classPowers?: ClassPowers;
  private output = 0;
  private readonly nodes = new Map<number, Uint32Array>();

  constructor(private readonly spec: ShardSpec) {
    const { rows, columns, labels, objective } = spec;
    this.bins = spec.bins.map((bins, i) => Uint16Array.from(rows, (row) => binOf(bins, columns[i][row])));
    this.offsets = histogramOffsets(spec.bins);
    this.labels = Float32Array.from(rows, (row) => (labels[row] - objective.centre) / objective.scale);
    this.scores = new Float32Array(rows.length).fill(objective.initialScore);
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
      if (!this.classPowers)
        loss += roundLoss(objective, rowLoss(objective, this.labels[row], this.scores[row]));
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
      else this.scores[row] += float(values[sideOf(row)]);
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
    const [residual, hessian] = this.slopesAt(row);
    this.pair[0] = roundToEven(residual * objective.residualUnit);
    this.pair[1] = Math.max(1, roundToEven(hessian * objective.hessianUnit));
    if (weights) weighPair(objective, this.pair, 0, weights[rows[row]]);
    this.residuals[row] = draws * this.pair[0];
    this.hessians[row] = draws * this.pair[1];
  }

  /** A row's residual and hessian. */
  private slopesAt(row: number): [number, number] {
    const label = this.labels[row];
    if (this.classPowers) {
      const probability = this.classPowers.probability(this.output, row);
      return [Number(label === this.output) - probability, probability * (1 - probability)];
    }
    if (this.spec.objective.loss === 'squared')
      return [clamp(float(label - this.scores[row]), MAX_RESIDUAL), 1];
    const probability = probabilityOf(this.scores[row]);
    return [float(label - probability), float(probability * float(1 - probability))];
  }
}
