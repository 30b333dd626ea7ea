import { z } from 'zod';
import { binOf, toBinning, type Binning, type Distribution } from './drift';

/** Older counts are halved at every this many rows, so that recent traffic weighs most. */
const WINDOW_ROWS = 100_000;
/** Past this many rows of a file, one row in `STRIDE` is counted for all. It is prime, so as not to follow a cycle in the rows. */
const EXACT_ROWS = 20_000;
const STRIDE = 13;

/** `counts` has a list of bins for each feature, and then one for the prediction. */
export const driftCountsSchema = z.object({ rows: z.int(), counts: z.array(z.array(z.number())) });
export type DriftCounts = z.infer<typeof driftCountsSchema>;

export function sumCounts(
  first: DriftCounts | undefined,
  second: DriftCounts,
  weightOfFirst = 1,
): DriftCounts {
  if (!first) return second;
  const counts = second.counts.map((bins, i) =>
    bins.map((count, bin) => count + weightOfFirst * first.counts[i][bin]),
  );
  return { rows: first.rows + second.rows, counts };
}

export function appendCounts(older: DriftCounts | undefined, newer: DriftCounts): DriftCounts {
  const before = older?.rows ?? 0;
  const halvings = Math.floor((before + newer.rows) / WINDOW_ROWS) - Math.floor(before / WINDOW_ROWS);
  return sumCounts(older, newer, 2 ** -halvings);
}

/** The bins of a request's rows. They are counted only once it has been answered. */
export class BinnedRows {
  private readonly bins: Uint8Array;
  private length = 0;

  constructor(
    private readonly binnings: Binning[],
    rows: number,
  ) {
    this.bins = new Uint8Array(rows * (binnings.length - 1));
  }

  add(values: Float64Array): void {
    for (let i = 0; i < values.length; i++) this.bins[this.length++] = binOf(this.binnings[i], values[i]);
  }

  /** Gives the number of rows. */
  countInto(counts: number[][]): number {
    const width = this.binnings.length - 1;
    for (let at = 0; at < this.length; at += width)
      for (let i = 0; i < width; i++) counts[i][this.bins[at + i]]++;
    return this.length / width;
  }
}

/** Counts rows into a distribution's bins, in constant memory. */
export class DriftCounter {
  private readonly binnings: Binning[];
  private current: DriftCounts;

  constructor({ features, prediction }: Distribution) {
    this.binnings = [...features, prediction].map(toBinning);
    this.current = this.empty();
  }

  get counted(): DriftCounts {
    return this.current;
  }

  /** Gives what has been counted, and starts again. */
  take(): DriftCounts {
    const taken = this.current;
    this.current = this.empty();
    return taken;
  }

  add(counts: DriftCounts): void {
    this.current = sumCounts(this.current, counts);
  }

  newRows(length: number): BinnedRows {
    return new BinnedRows(this.binnings, length);
  }

  countRows(rows: BinnedRows, scores: Float64Array): void {
    const [{ counts }, last] = [this.current, this.binnings.length - 1];
    this.current.rows += rows.countInto(counts);
    for (let i = 0; i < scores.length; i++)
      if (!Number.isNaN(scores[i])) counts[last][binOf(this.binnings[last], scores[i])]++;
  }

  /** `columns` begin with the features. A row that has no score, or is among `skipped`, is not counted. */
  countColumns(columns: Float64Array[], scores: Float64Array, skipped: ReadonlyMap<number, unknown>): void {
    const { binnings, current } = this;
    const all = [...columns.slice(0, binnings.length - 1), scores];
    for (let row = 0; row < scores.length; row++) {
      if (Number.isNaN(scores[row]) || (skipped.size > 0 && skipped.has(row))) continue;
      const weight = ++current.rows <= EXACT_ROWS ? 1 : current.rows % STRIDE === 0 ? STRIDE : 0;
      for (let i = 0; weight > 0 && i < all.length; i++)
        current.counts[i][binOf(binnings[i], all[i][row])] += weight;
    }
  }

  private empty(): DriftCounts {
    return {
      rows: 0,
      counts: this.binnings.map(({ limits }) => new Array<number>(limits.length + 2).fill(0)),
    };
  }
}
