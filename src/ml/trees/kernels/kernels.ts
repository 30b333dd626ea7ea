import { createRequire } from 'node:module';
import { messageOf } from '../../../common/errors';
import { builtFile } from '../../../common/package-info';

/** A position in the kernels' memory, in bytes. */
type Address = number;

/** The exports of `assembly/`. Where one takes `from` and `to`, they bound a list of 16-bit row numbers. */
export interface Kernels {
  /** Writes each row's residual and hessian as a pair of 32-bit whole numbers, and returns the summed loss. */
  squaredResiduals(
    rows: number,
    labels: Address,
    scores: Address,
    pairs: Address,
    unit: number,
    bound: number,
  ): number;
  logisticResiduals(
    rows: number,
    labels: Address,
    scores: Address,
    pairs: Address,
    unit: number,
    bound: number,
    hessianUnit: number,
  ): number;
  /** Adds the rows to the histograms of adjacent one-byte fields. `stride` is the bytes of bins per row. */
  measureNarrow(
    from: Address,
    to: Address,
    pairs: Address,
    bins: Address,
    stride: number,
    histogram: Address,
    fields: number,
  ): void;
  /** The same for one two-byte field. */
  measureWide(
    from: Address,
    to: Address,
    pairs: Address,
    bins: Address,
    stride: number,
    histogram: Address,
  ): void;
  /** Prepares the memory's first `SHUFFLE_BYTES` for `partition`. */
  writeShuffles(): void;
  /** Moves the rows whose `sides[bin & mask]` is 0 to the front, keeping their order, and returns where they end. */
  partition(
    from: Address,
    to: Address,
    bins: Address,
    stride: number,
    mask: number,
    sides: Address,
    spare: Address,
  ): Address;
  /** Adds the float32 `values[bin & mask]` to each row's score. */
  addScores(
    from: Address,
    to: Address,
    bins: Address,
    stride: number,
    mask: number,
    values: Address,
    scores: Address,
  ): void;

  /** Codes each float64 as the number of edges below it. The edges come from `padEdges`. */
  rankValues(
    rows: number,
    values: Address,
    edges: Address,
    size: number,
    missing: number,
    codes: Address,
  ): void;
  /** Codes each float64 as itself, if it is one of the `levels`. */
  takeLevels(rows: number, values: Address, levels: number, missing: number, codes: Address): void;
  /** Adds `(code + 1) * multiplier` to a field of each row of bins. */
  addBins(
    rows: number,
    codes: Address,
    bins: Address,
    stride: number,
    multiplier: number,
    wide: boolean,
  ): void;
  /** Writes the byte `table[code]` for each row. */
  lookUp(rows: number, codes: Address, table: Address, lane: Address): void;
  /** Writes, for each row, the exit by which it leaves a tree. */
  walkCells(rows: number, cell: Address, cells: number, lanes: Address, states: Address): void;
  addLeafValues(
    rows: number,
    states: Address,
    stride: number,
    a: Address,
    b: Address,
    c: Address,
    d: Address,
    sums: Address,
  ): void;
}

/** Node has WebAssembly, but TypeScript declares it only with the DOM. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Memory: new (pages: { initial: number }) => { buffer: ArrayBuffer };
  Instance: new (module: object, imports: object) => { exports: Kernels };
};

export const SHUFFLE_BYTES = 4096;
const PAGE_BYTES = 2 ** 16;

let compiled: object | null | undefined;

function compile(): object | null {
  try {
    const base64 = createRequire(__filename)(builtFile('ml', 'trees', 'kernels', 'wasm.js')) as string;
    return new WebAssembly.Module(Buffer.from(base64, 'base64'));
  } catch (error) {
    const cause = messageOf(error).split('\n')[0];
    process.emitWarning(
      `Trees will be far slower, since their WebAssembly kernels did not load: ${cause}. If they are missing, run "node scripts/build-kernels.mjs".`,
    );
    return null;
  }
}

/** False on a processor without SIMD, under `--jitless`, or before a build. Plain code then gives the same results. */
export function hasKernels(): boolean {
  if (compiled === undefined) compiled = compile();
  return compiled !== null;
}

/** The kernels, on a memory of their own. */
export interface KernelInstance {
  kernels: Kernels;
  buffer: ArrayBuffer;
}

export function instantiateKernels(bytes: number): KernelInstance {
  if (!hasKernels()) throw new Error('The WebAssembly kernels cannot be loaded. Run "npm run build".');
  const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES) });
  const { exports } = new WebAssembly.Instance(compiled!, { env: { memory }, residuals: { log: Math.log } });
  return { kernels: exports, buffer: memory.buffer };
}

/** A power of two of edges, of which at least the last is infinite. */
export function padEdges(edges: Float64Array): Float64Array {
  const padded = new Float64Array(2 ** (32 - Math.clz32(edges.length))).fill(Infinity);
  padded.set(edges);
  return padded;
}

/** Hands out addresses, each at the start of a cache line. */
export class Arena {
  constructor(public size = 0) {}

  take(bytes: number): Address {
    const address = this.size;
    this.size += Math.ceil(bytes / 64) * 64;
    return address;
  }
}
