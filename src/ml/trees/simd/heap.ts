import { TooLarge } from '../../../common/errors';
import { createSharedKernels, instantiateTraining, PAGE_BYTES } from '../kernels/kernels';

const CACHE_LINE = 64;
/** After the table of shuffles and the setup. */
const FIRST_ADDRESS = 8192;
const MAX_BYTES = 2 ** 32 - PAGE_BYTES;

/** A WebAssembly memory that threads share, with an allocator that only ever frees all of it. Taking renews the views. */
export class Heap {
  readonly shared = createSharedKernels();
  readonly kernels = instantiateTraining(this.shared);
  bytes!: Uint8Array;
  words!: Uint32Array;
  floats!: Float64Array;
  private used = FIRST_ADDRESS;

  constructor() {
    this.renewViews();
    this.kernels.writeShuffles();
  }

  get buffer(): ArrayBuffer {
    return this.shared.memory.buffer;
  }

  /** The address of room that starts a cache line. It holds what the last fit left there. */
  take(bytes: number): number {
    const address = this.used;
    this.used += Math.ceil(bytes / CACHE_LINE) * CACHE_LINE;
    if (this.used > MAX_BYTES)
      throw new TooLarge(
        'The histograms of this fit do not fit in memory. Use fewer features, or lower maxBins.',
      );
    if (this.used > this.bytes.length) {
      // Untouched pages cost nothing, and growing costs a pause of every thread.
      const wanted = Math.min(MAX_BYTES, Math.max(2 * this.used, 2 ** 24));
      this.shared.memory.grow(Math.ceil((wanted - this.bytes.length) / PAGE_BYTES));
      this.renewViews();
    }
    return address;
  }

  takeZeros(bytes: number): number {
    const address = this.take(bytes);
    this.floats.fill(0, address / 8, Math.ceil((address + bytes) / 8));
    return address;
  }

  /** Writes a record of 32-bit fields. */
  write<Field extends string>(
    address: number,
    record: Record<Field, number>,
    values: Partial<Record<Field, number>>,
  ): number {
    for (const field in values) this.words[address / 4 + record[field]] = values[field]!;
    return address;
  }

  reset(): void {
    this.used = FIRST_ADDRESS;
  }

  private renewViews(): void {
    const { buffer } = this;
    [this.bytes, this.words, this.floats] = [
      new Uint8Array(buffer),
      new Uint32Array(buffer),
      new Float64Array(buffer),
    ];
  }
}

/** Pieces of one size, which are used again once they have been given back. */
export class Slots {
  inUse = 0;
  private readonly free: number[] = [];

  constructor(
    private readonly heap: Heap,
    private readonly bytes: number,
  ) {}

  take(): number {
    this.inUse++;
    return this.free.pop() ?? this.heap.take(this.bytes);
  }

  give(address: number): void {
    this.inUse--;
    this.free.push(address);
  }
}
