import type { FeatureBins } from '../histograms/binning';

export const BIN_BYTES = 16;
const NARROW_BINS = 256;
/** As in `assembly/rows.ts`. */
const NARROW_STRIDE = 260 * BIN_BYTES;

/** One or two bytes of a row of bins, and the histogram that the kernels keep of them. */
export interface Field {
  /** How many values it can hold: the product of its features' numbers of bins. */
  size: number;
  wide: boolean;
  inRow: number;
  inHistogram: number;
}

/** A feature's digit within a field. */
export interface Place {
  field: Field;
  multiplier: number;
  /** The feature's bin for each value of the field. */
  binAt: Uint16Array;
}

export interface Packing {
  /** The one-byte fields come first. */
  fields: Field[];
  places: Place[];
  rowBytes: number;
  histogramBytes: number;
}

/** Features with few bins share a byte, as digits of one number, so that one update of a histogram serves them all. */
export function packFeatures(bins: readonly FeatureBins[]): Packing {
  const fields: Field[] = [];
  const places: Place[] = [];
  let [rowBytes, histogramBytes] = [0, 0];
  const fewestFirst = bins.map((_, feature) => feature).sort((a, b) => bins[a].count - bins[b].count);
  for (const feature of fewestFirst) {
    const { count } = bins[feature];
    let field = fields.at(-1);
    if (!field || field.size * count > NARROW_BINS) {
      field = { size: 1, wide: count > NARROW_BINS, inRow: rowBytes, inHistogram: histogramBytes };
      fields.push(field);
      rowBytes += field.wide ? 2 : 1;
      histogramBytes += field.wide ? count * BIN_BYTES : NARROW_STRIDE;
    }
    const multiplier = field.size;
    const binAt = new Uint16Array(Math.max(count, NARROW_BINS)).map(
      (_, value) => (value / multiplier) % count,
    );
    places[feature] = { field, multiplier, binAt };
    field.size *= count;
  }
  return { fields, places, rowBytes, histogramBytes };
}
