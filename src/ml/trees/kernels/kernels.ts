import { createRequire } from 'node:module';
import { messageOf } from '../../../common/errors';
import { builtFile } from '../../../common/package-info';

/** A position in the kernels' memory, in bytes. */
type Address = number;

/** The exports of `assembly/dense.ts`. They work on whole groups of four floats. */
export interface DenseKernels {
  /** `product = start + left × right`, where `start` is one row. The steps between `left`'s floats are in bytes. */
  multiply(
    product: Address,
    left: Address,
    rowStep: number,
    innerStep: number,
    right: Address,
    start: Address,
    rows: number,
    inner: number,
    width: number,
  ): void;
  /** Writes the hard swish of each sum. */
  activate(outputs: Address, sums: Address, count: number): void;
  /** Multiplies each gradient by the hard swish's slope at its sum. */
  multiplyBySlopes(gradients: Address, sums: Address, count: number): void;
  /** Adam with decays of 0.9 and 0.95. A value is first multiplied by `kept`. */
  adamStep(
    values: Address,
    gradients: Address,
    means: Address,
    squares: Address,
    count: number,
    rate: number,
    kept: number,
  ): void;
}

/** The exports of `assembly/index.ts`. */
export interface Kernels extends DenseKernels {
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
  /** Adds the value of each row's leaf, in a tree of any depth. */
  walkNodes(
    rows: number,
    root: Address,
    depth: number,
    codes: Address,
    states: Address,
    values: Address,
    sums: Address,
  ): void;
}

/** The exports of `assembly/training/index.ts`. */
export interface TrainingKernels {
  runTask(kind: number, task: Address, workspace: Address): void;
  /** Prepares the memory's first 4096 bytes. */
  writeShuffles(): void;
  writeThresholdSides(
    sides: Address,
    cellCount: number,
    feature: Address,
    lastBin: number,
    missingSide: number,
  ): void;
}

export interface Memory {
  buffer: ArrayBuffer;
  grow(pages: number): void;
}

/** Node has WebAssembly, but TypeScript declares it only with the DOM. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Memory: new (pages: { initial: number; maximum?: number; shared?: boolean }) => Memory;
  Instance: new (module: object, imports: object) => { exports: unknown };
};

export const PAGE_BYTES = 2 ** 16;

let compiled: { scoring: object; training: object } | null | undefined;

function compile(): typeof compiled {
  try {
    const built = createRequire(__filename)(builtFile('ml', 'trees', 'kernels', 'wasm.js')) as Record<
      string,
      string
    >;
    const [scoring, training] = [built.scoring, built.training].map(
      (base64) => new WebAssembly.Module(Buffer.from(base64, 'base64')),
    );
    return { scoring, training };
  } catch (error) {
    const cause = messageOf(error).split('\n')[0];
    process.emitWarning(
      `Trees will be far slower, since their WebAssembly kernels did not load: ${cause}. If they are missing, run "npm run build".`,
    );
    return null;
  }
}

/** False on a processor without SIMD, under `--jitless`, or before a build. Plain code then gives the same results. */
export function hasKernels(): boolean {
  if (compiled === undefined) compiled = compile();
  return compiled !== null;
}

/** The scoring kernels, on a memory of their own. */
export interface KernelInstance {
  kernels: Kernels;
  buffer: ArrayBuffer;
}

/** Only where `hasKernels()`. */
export function instantiateKernels(bytes: number): KernelInstance {
  const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES) });
  const instance = new WebAssembly.Instance(compiled!.scoring, { env: { memory } });
  return { kernels: instance.exports as Kernels, buffer: memory.buffer };
}

/** What a thread needs to run training tasks on a memory. It can be sent to another, which then shares compiled code. */
export interface SharedKernels {
  module: object;
  memory: Memory;
}

/** Only where `hasKernels()`. */
export function createSharedKernels(): SharedKernels {
  return {
    module: compiled!.training,
    memory: new WebAssembly.Memory({ initial: 1, maximum: 2 ** 16, shared: true }),
  };
}

export function instantiateTraining({ module, memory }: SharedKernels): TrainingKernels {
  const imports = { env: { memory }, logistic: { log: Math.log }, 'split-scorer': { log2: Math.log2 } };
  return new WebAssembly.Instance(module, imports).exports as TrainingKernels;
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
