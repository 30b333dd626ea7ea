import { hasKernels } from './kernels/kernels';
import { ReferenceShard } from './shards/reference-shard';
import type { ShardSpec, TrainingSet } from './shards/shard';
import { ShardedSet } from './shards/sharded-set';
import { Layout } from './simd/layout';
import { SimdShard } from './simd/simd-shard';
import { Team } from './simd/team';

/** How rows are held. No choice here changes the model. */
export interface Engine {
  simd: boolean;
  /** A multiple of 4, and at most 2^15. */
  blockRows: number;
  /** A multiple of `blockRows`, and at most 2^23. */
  shardRows: number;
}

const BLOCK_ROWS = 2 ** 15;
const MIN_BLOCK_ROWS = 2 ** 13;
/** A bin's packed sums have room for this many rows. */
const SHARD_ROWS = 2 ** 23;
const SHARD_BYTES = 2 ** 31;
/** A thread is worth handing work to for each this many values of the table. */
const VALUES_PER_THREAD = 2 ** 13;

/** At most: a label, a score, a residual, a hessian, a row number, a weight, and the bins by column and by row. */
export const bytesPerRow = (bins: ShardSpec['bins']): number =>
  bins.reduce((sum, { count }) => sum + (count > 256 ? 4 : 2), 26);

/** The blocks depend on the data alone. Their number is a multiple of 4, so that they share out evenly. */
function chooseEngine({ rows, bins, objective }: ShardSpec): Engine {
  const blocks = 4 * Math.ceil(rows.length / BLOCK_ROWS / 4);
  const blockRows = Math.max(MIN_BLOCK_ROWS, 4 * Math.ceil(rows.length / blocks / 4));
  const rowBytes = bytesPerRow(bins) + 8 * (1 + (objective.classShares?.length ?? -1));
  const shardRows = Math.min(SHARD_ROWS, SHARD_BYTES / rowBytes);
  return {
    simd: hasKernels(),
    blockRows,
    shardRows: blockRows * Math.max(1, Math.floor(shardRows / blockRows)),
  };
}

/** Loads the rows and lends them to `use`. Up to `threads` work on them. */
export function withTrainingSet<Result>(
  spec: ShardSpec,
  { threads, engine: given }: { threads: number; engine?: Engine },
  use: (set: TrainingSet) => Promise<Result>,
): Promise<Result> {
  const { simd, blockRows, shardRows } = given ?? chooseEngine(spec);
  const slices = Array.from({ length: Math.ceil(spec.rows.length / shardRows) }, (_, i) => ({
    ...spec,
    rows: spec.rows.subarray(i * shardRows, (i + 1) * shardRows),
    start: spec.start + i * shardRows,
  }));
  if (!simd)
    return use(
      new ShardedSet(
        spec,
        slices.map((slice) => new ReferenceShard(slice)),
      ),
    );
  const useful = given ? threads : Math.ceil((spec.rows.length * spec.bins.length) / VALUES_PER_THREAD);
  return Team.with(Math.max(1, Math.min(Math.floor(threads), useful)), (team) => {
    const shards = slices.map((slice, i) => new SimdShard(new Layout(slice, blockRows, team, i)));
    return use(shards.length === 1 ? shards[0] : new ShardedSet(spec, shards));
  });
}
