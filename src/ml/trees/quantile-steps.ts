import { selectQuantile } from '../statistics';
import type { ResidualList, ShardSpec, TrainingSet } from './shards/shard';

/** Leaves' steps for a loss with no curvature: a quantile of their rows' residuals. */
export class QuantileSteps {
  private readonly list: ResidualList;

  constructor(
    private readonly set: TrainingSet,
    private readonly spec: ShardSpec,
    private readonly level: number,
  ) {
    const { length } = spec.rows;
    this.list = {
      length: 0,
      values: new Float64Array(length),
      weights: spec.weights && new Float64Array(length),
    };
  }

  /** The L2 penalty shrinks it as it would a mean. */
  of(node: number): number {
    const { list } = this;
    list.length = 0;
    this.set.listResiduals(node, list);
    const { length, values, weights } = list;
    if (length === 0) return 0;
    const quantile = selectQuantile(values.subarray(0, length), this.level, weights?.subarray(0, length));
    return (quantile * length) / (length + this.spec.rules.regLambda);
  }
}
