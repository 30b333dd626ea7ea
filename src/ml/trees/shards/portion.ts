import { type Histogram, histogramLength } from '../histograms/histogram';
import { ReferenceShard } from './reference-shard';
import { type Division, type LeafUpdate, type Shard, type ShardSpec } from './shard';
import { SimdShard } from './simd-shard';

/** How rows are held. No choice here changes the model. */
export interface Engine {
  simd: boolean;
  /** A multiple of 4, and at most 2^15. */
  blockRows: number;
  /** A multiple of `blockRows`, and at most 2^23. */
  shardRows: number;
}

export interface PortionSpec {
  spec: ShardSpec;
  engine: Engine;
  /** Where the portion leaves its histograms. */
  sums: Histogram;
}

export type Step =
  | { kind: 'startTree'; seed: number; output: number }
  | { kind: 'divide'; divisions: Division[] }
  | { kind: 'updateLeaves'; leafUpdates: LeafUpdate[] };

export function sliceSpec(spec: ShardSpec, from: number, to: number): ShardSpec {
  return { ...spec, rows: spec.rows.subarray(from, to), start: spec.start + from };
}

/** One thread's rows, in as many shards as WebAssembly's address space calls for. */
export class Portion {
  private readonly shards: Shard[] = [];
  private readonly sums: Histogram;
  private readonly length: number;

  constructor({ spec, engine, sums }: PortionSpec) {
    this.sums = sums;
    this.length = histogramLength(spec.bins);
    for (let from = 0; from < spec.rows.length; from += engine.shardRows) {
      const slice = sliceSpec(spec, from, from + engine.shardRows);
      this.shards.push(engine.simd ? new SimdShard(slice, engine.blockRows) : new ReferenceShard(slice));
    }
  }

  /** Only the start of a tree gives a loss other than 0. */
  take(step: Step): number {
    const { shards, sums } = this;
    if (step.kind === 'startTree') {
      sums.fill(0, 0, this.length);
      return shards.reduce((loss, shard) => loss + shard.startTree(step.seed, step.output, sums), 0);
    }
    if (step.kind === 'divide') {
      sums.fill(0, 0, this.length * step.divisions.length);
      for (const shard of shards) shard.divide(step.divisions, sums);
    } else {
      for (const shard of shards) shard.updateLeaves(step.leafUpdates);
    }
    return 0;
  }
}
