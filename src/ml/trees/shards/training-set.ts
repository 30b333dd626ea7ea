import { addInto, type Histogram, histogramLength, nodesPerStep } from '../histograms/histogram';
import { hasKernels } from '../kernels/kernels';
import { type Engine, Portion, sliceSpec, type Step } from './portion';
import { PortionThread } from './portion-thread';
import { type Division, type LeafUpdate, type ShardSpec } from './shard';

const BLOCK_ROWS = 2 ** 15;
/** Fewer rows are not worth a thread. */
const MIN_BLOCK_ROWS = 2 ** 13;
/** A bin's packed sums have room for this many rows. */
const SHARD_ROWS = 2 ** 23;
const SHARD_BYTES = 2 ** 30;
/** Past this, all rows live in worker threads, whose ending frees the memory at once. */
const LARGE_BYTES = 2 ** 28;

/** At most: a label, a score, a residual, a hessian, a row number and the bins. */
export const bytesPerRow = (bins: ShardSpec['bins']): number => 18 + 2 * bins.length;

/** The blocks depend on the data alone. Their number is a multiple of 4, so that they share out evenly. */
function chooseEngine(spec: ShardSpec): Engine {
  const blocks = 4 * Math.ceil(spec.rows.length / BLOCK_ROWS / 4);
  const blockRows = Math.max(MIN_BLOCK_ROWS, 4 * Math.ceil(spec.rows.length / blocks / 4));
  const shardRows = Math.min(SHARD_ROWS, SHARD_BYTES / bytesPerRow(spec.bins));
  return {
    simd: hasKernels(),
    blockRows,
    shardRows: blockRows * Math.max(1, Math.floor(shardRows / blockRows)),
  };
}

/** All the training rows, shared among threads. A histogram that it returns is valid until the next call. */
export class TrainingSet {
  private readonly threads: PortionThread[] = [];
  private readonly sums: Histogram[] = [];
  private readonly length: number;
  private readonly large: boolean;
  private own?: Portion;

  private constructor(private readonly spec: ShardSpec) {
    this.length = histogramLength(spec.bins);
    this.large = spec.rows.length * bytesPerRow(spec.bins) > LARGE_BYTES;
  }

  static async with<T>(
    spec: ShardSpec,
    { threads, engine = chooseEngine(spec) }: { threads: number; engine?: Engine },
    use: (set: TrainingSet) => Promise<T>,
  ): Promise<T> {
    const set = new TrainingSet(spec);
    let reusable = false;
    try {
      set.shareOut(threads, engine);
      const result = await use(set);
      reusable = !set.large;
      return result;
    } finally {
      if (reusable) for (const thread of set.threads) thread.release();
      else await Promise.all(set.threads.map((thread) => thread.end()));
    }
  }

  async startTree(seed: number, output = 0): Promise<{ root: Histogram; loss: number }> {
    const loss = await this.take({ kind: 'startTree', seed, output });
    return { root: this.collect(1), loss };
  }

  async divide(divisions: Division[]): Promise<Histogram> {
    await this.take({ kind: 'divide', divisions });
    return this.collect(divisions.length);
  }

  updateLeaves(leafUpdates: LeafUpdate[]): void {
    this.start({ kind: 'updateLeaves', leafUpdates });
  }

  private shareOut(threads: number, engine: Engine): void {
    const { spec } = this;
    const blocks = Math.ceil(spec.rows.length / engine.blockRows);
    const portions = Math.max(1, Math.min(threads, blocks >> 1));
    const boundary = (i: number): number => Math.floor((i * blocks) / portions) * engine.blockRows;
    for (let i = 0; i < portions; i++) {
      const sums = new Float64Array(new SharedArrayBuffer(8 * this.length * nodesPerStep(spec.bins)));
      this.sums.push(sums);
      const portion = { spec: sliceSpec(spec, boundary(i), boundary(i + 1)), engine, sums };
      if (i === portions - 1 && !this.large) this.own = new Portion(portion);
      else {
        this.threads.push(PortionThread.acquire());
        this.threads[i].send({ kind: 'open', ...portion });
      }
    }
  }

  private start(step: Step): number[] {
    for (const thread of this.threads) thread.send(step);
    return this.own ? [this.own.take(step)] : [];
  }

  private async take(step: Step): Promise<number> {
    const own = this.start(step);
    const others = await Promise.all(this.threads.map((thread) => thread.answer()));
    return [...own, ...others].reduce((sum, loss) => sum + loss, 0);
  }

  private collect(count: number): Histogram {
    const [total, ...others] = this.sums.map((sums) => sums.subarray(0, count * this.length)).reverse();
    for (const sums of others) addInto(total, sums);
    return total;
  }
}
