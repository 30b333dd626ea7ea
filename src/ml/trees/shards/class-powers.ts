/** Keeps a probability's logarithm finite. */
const MIN_SHARE = 1e-12;

/**
 * Softmax boosting, one class at a time. With the other classes' scores held still, the softmax loss is the logistic
 * loss of "this class or another". Scores are kept as their powers of e, so that a row needs no exponential.
 */
export class ClassPowers {
  private readonly powers: Float64Array[];
  private readonly totals: Float64Array;

  constructor(
    private readonly classes: Float32Array,
    classShares: readonly number[],
  ) {
    this.powers = classShares.map((share) => new Float64Array(classes.length).fill(share));
    this.totals = new Float64Array(classes.length);
  }

  probability(output: number, row: number): number {
    return Math.min(this.powers[output][row] / this.totals[row], 1);
  }

  multiply(output: number, row: number, factor: number): void {
    const before = this.powers[output][row];
    this.totals[row] += (this.powers[output][row] = before * factor) - before;
  }

  /** Scales each row's powers to a total of 1, which clears the rounding that running totals gather. Gives the loss. */
  normalize(lossUnit: number): number {
    let loss = 0;
    this.classes.forEach((label, row) => {
      const total = this.powers.reduce((sum, powers) => sum + powers[row], 0);
      for (const powers of this.powers) powers[row] /= total;
      this.totals[row] = 1;
      loss += Math.round(-Math.log(Math.max(this.powers[label][row], MIN_SHARE)) * lossUnit);
    });
    return loss / lossUnit;
  }
}
