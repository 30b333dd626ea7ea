import { binOf } from '../histograms/binning';
import {
  BIN_WIDTH,
  HESSIAN,
  type Histogram,
  histogramOffsets,
  RESIDUAL,
  ROWS,
} from '../histograms/histogram';
import { MAX_LOG_ODDS, MAX_RESIDUAL, roundLoss, rowLoss, weighPair } from '../histograms/objective';
import { drawWeight, weightDistribution } from '../histograms/sampling';
import { type Division, ROOT, type LeafUpdate, type Shard, type ShardSpec } from './shard';
import { ClassScores } from './class-scores';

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
  private readonly classScores?: ClassScores;
  private readonly nodes = new Map<number, Uint32Array>();

  constructor(private readonly spec: ShardSpec) {
    const { rows, columns, labels, objective } = spec;
    this.bins = spec.bins.map((bins, i) => Uint16Array.from(rows, (row) => binOf(bins, columns[i][row])));
    this.offsets = histogramOffsets(spec.bins);
    this.labels = Float32Array.from(rows, (row) => (labels[row] - objective.centre) / objective.scale);
    this.scores = new Float32Array(rows.length).fill(objective.initialScore);
    this.residuals = new Int32Array(rows.length);
    this.hessians = new Int32Array(rows.length);
    this.classScores = objective.classShares && new ClassScores(spec, objective.classShares);
  }

  startTree(seed: number, output: number, sums: Histogram): number {
    const { objective, sampling, start } = this.spec;
    const softmaxLoss = this.classScores?.switchTo(output, this.labels, this.scores, objective.lossUnit);
    const distribution = weightDistribution(sampling);
    const rows = new Uint32Array(this.labels.length);
    let loss = 0;
    for (let row = 0; row < rows.length; row++) {
      rows[row] = row;
      this.takeResidual(row, drawWeight(distribution, seed, start + row));
      loss += roundLoss(objective, rowLoss(objective, this.labels[row], this.scores[row]));
    }
    this.nodes.clear();
    this.nodes.set(ROOT, rows);
    this.measure(rows, sums);
    return softmaxLoss ?? loss;
  }

  divide(divisions: Division[], sums: Histogram): void {
    divisions.forEach(({ node, feature, sides, left, measured }, i) => {
      const rows = this.take(node);
      const bins = this.bins[feature];
      const children = [0, 1].map((side) => rows.filter((row) => sides[bins[row]] === side));
      children.forEach((child, side) => this.nodes.set(left + side, child));
      this.measure(children[measured], sums.subarray(i * this.offsets[this.bins.length]));
    });
  }

  updateLeaves(leafUpdates: LeafUpdate[]): void {
    for (const { node, feature, sides, values } of leafUpdates) {
      const rows = this.take(node);
      if (!this.spec.additive) continue;
      for (const row of rows) this.scores[row] += float(values[sides[this.bins[feature][row]]]);
    }
  }

  private take(node: number): Uint32Array {
    const rows = this.nodes.get(node)!;
    this.nodes.delete(node);
    return rows;
  }

  private takeResidual(row: number, draws: number): void {
    const { objective, weights, rows } = this.spec;
    const { loss, residualUnit, hessianUnit } = objective;
    const predicted = loss === 'logistic' ? probabilityOf(this.scores[row]) : this.scores[row];
    const hessian = loss === 'logistic' ? float(predicted * float(1 - predicted)) : 1;
    const residual = clamp(float(this.labels[row] - predicted), MAX_RESIDUAL);
    this.pair[0] = roundToEven(residual * residualUnit);
    this.pair[1] = Math.max(1, roundToEven(hessian * hessianUnit));
    if (weights) weighPair(objective, this.pair, 0, weights[rows[row]]);
    this.residuals[row] = draws * this.pair[0];
    this.hessians[row] = draws * this.pair[1];
  }

  private measure(rows: Uint32Array, sums: Histogram): void {
    this.bins.forEach((bins, feature) => {
      for (const row of rows) {
        if (this.hessians[row] === 0) continue;
        const at = this.offsets[feature] + bins[row] * BIN_WIDTH;
        sums[at + RESIDUAL] += this.residuals[row];
        sums[at + HESSIAN] += this.hessians[row];
        sums[at + ROWS]++;
      }
    });
  }
}
