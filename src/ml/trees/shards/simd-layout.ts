import type { FeatureBins } from '../histograms/binning';
import {
  BIN_WIDTH,
  HESSIAN,
  type Histogram,
  histogramOffsets,
  nodesPerStep,
  RESIDUAL,
  ROWS,
} from '../histograms/histogram';
import { Arena, SHUFFLE_BYTES } from '../kernels/kernels';
import { BIN_BYTES, type Field, packFeatures, type Place } from './packing';

/** Where a SIMD shard keeps things in its memory. Sizes and addresses are in bytes. */
export class SimdLayout {
  readonly places: Place[];
  readonly wideFields: Field[];
  readonly narrowCount: number;
  readonly stride: number;
  readonly histogramBytes: number;
  /** Room for a division's sides or a leaf update's values. */
  readonly tableBytes: number;
  readonly tableCount: number;

  readonly histograms: number;
  readonly tables: number;
  readonly spare: number;
  /** While loading: one feature's edges, a block of its values, and their codes. */
  readonly edges: number;
  readonly staged: number;
  readonly codes: number;
  readonly bins: number;
  readonly labels: number;
  readonly scores: number;
  readonly pairs: number;
  readonly order: number;
  readonly size: number;

  private readonly offsets: number[];

  constructor(bins: readonly FeatureBins[], rows: number, blockRows: number) {
    const { fields, places, rowBytes, histogramBytes } = packFeatures(bins);
    this.places = places;
    this.wideFields = fields.filter(({ wide }) => wide);
    this.narrowCount = fields.length - this.wideFields.length;
    this.stride = rowBytes;
    this.histogramBytes = histogramBytes;
    this.offsets = histogramOffsets(bins);
    const maxBins = bins.reduce((most, { count }) => Math.max(most, count), 256);
    this.tableBytes = 4 * maxBins;
    this.tableCount = nodesPerStep(bins);

    const arena = new Arena(SHUFFLE_BYTES);
    const padded = rows + 4;
    this.histograms = arena.take(this.tableCount * this.histogramBytes);
    this.tables = arena.take(this.tableCount * this.tableBytes);
    this.spare = arena.take(2 * blockRows + 16);
    this.edges = arena.take(16 * maxBins);
    this.staged = arena.take(8 * blockRows);
    this.codes = arena.take(4 * blockRows);
    this.bins = arena.take(padded * this.stride);
    this.labels = arena.take(padded * 4);
    this.scores = arena.take(padded * 4);
    this.pairs = arena.take(padded * 8);
    this.order = arena.take(padded * 2);
    this.size = arena.size;
  }

  /**
   * Adds the kernels' first `count` histograms into `sums`, and clears them. A bin's 16 bytes are packed as
   * 64 bits of residual, 40 of hessian and 24 of rows.
   */
  drain(words: Int32Array, count: number, sums: Histogram): void {
    const { places, offsets } = this;
    for (let i = 0; i < count; i++) {
      for (let feature = 0; feature < places.length; feature++) {
        const { field, binAt } = places[feature];
        const start = i * offsets[places.length] + offsets[feature];
        let word = (this.histograms + i * this.histogramBytes + field.inHistogram) >> 2;
        for (let value = 0; value < field.size; value++, word += BIN_BYTES / 4) {
          const at = start + binAt[value] * BIN_WIDTH;
          sums[at + RESIDUAL] += words[word + 1] * 2 ** 32 + (words[word] >>> 0);
          sums[at + HESSIAN] += (words[word + 3] & 0xff) * 2 ** 32 + (words[word + 2] >>> 0);
          sums[at + ROWS] += words[word + 3] >>> 8;
        }
      }
    }
    words.fill(0, this.histograms >> 2, (this.histograms + count * this.histogramBytes) >> 2);
  }
}
