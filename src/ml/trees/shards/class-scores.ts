import type { ShardSpec } from './shard';

/** Keeps a probability's logarithm finite. */
const MIN_SHARE = 1e-12;

/**
 * Softmax boosting, one class at a time. With the other classes' scores held still, the softmax loss is the logistic
 * loss of "this class or another", so a shard grows a class's tree just as it would for two classes.
 */
export class ClassScores {
  /** For each class, e to the power of each row's score. */
  private readonly powers: Float64Array[];
  private readonly totals: Float64Array;
  private readonly classes: Uint16Array;
  /** The log-odds of the current class as they were handed out, before its tree moved them. */
  private readonly before: Float32Array;
  private current?: number;

  constructor({ rows, labels }: ShardSpec, classShares: readonly number[]) {
    this.powers = classShares.map((share) => new Float64Array(rows.length).fill(share));
    this.totals = new Float64Array(rows.length);
    this.classes = Uint16Array.from(rows, (row) => labels[row]);
    this.before = new Float32Array(rows.length);
  }

  /**
   * Takes the last tree's steps from `logOdds`, then fills both arrays for the class `next`. A round starts at
   * class 0, and only then is the rows' summed loss returned.
   */
  switchTo(next: number, labels: Float32Array, logOdds: Float32Array, lossUnit: number): number {
    const { totals, before, classes } = this;
    if (this.current !== undefined) this.takeSteps(this.powers[this.current], logOdds);
    const loss = next === 0 ? this.normalize(lossUnit) : 0;
    const powers = this.powers[(this.current = next)];
    for (let row = 0; row < totals.length; row++) {
      const others = Math.max(totals[row] - powers[row], MIN_SHARE * totals[row]);
      logOdds[row] = before[row] = Math.log(powers[row] / others);
      labels[row] = Number(classes[row] === next);
    }
    return loss;
  }

  private takeSteps(powers: Float64Array, logOdds: Float32Array): void {
    const { totals, before } = this;
    for (let row = 0; row < totals.length; row++) {
      const power = powers[row] * Math.exp(logOdds[row] - before[row]);
      totals[row] += power - powers[row];
      powers[row] = power;
    }
  }

  /** Scales each row's powers to a total of 1, which also clears the rounding that the running totals gather. */
  private normalize(lossUnit: number): number {
    const { totals, classes } = this;
    totals.fill(0);
    for (const powers of this.powers)
      for (let row = 0; row < totals.length; row++) totals[row] += powers[row];
    for (const powers of this.powers)
      for (let row = 0; row < totals.length; row++) powers[row] /= totals[row];
    totals.fill(1);
    let loss = 0;
    for (let row = 0; row < totals.length; row++) {
      loss += Math.round(-Math.log(Math.max(this.powers[classes[row]][row], MIN_SHARE)) * lossUnit);
    }
    return loss / lossUnit;
  }
}
