import { MISSING_BIN } from '../histograms/binning';
import type { Column, Selection } from '../../frame';
import { type KernelInstance, padEdges } from '../kernels/kernels';
import type { ShardSpec } from './shard';
import type { SimdLayout } from './simd-layout';

function stage(staged: Float64Array, column: Column, rows: Selection): void {
  for (let i = 0; i < rows.length; i++) staged[i] = column[rows[i]];
}

/** Fills a shard's memory with its rows' labels, first scores and bins. */
export function loadRows(
  spec: ShardSpec,
  layout: SimdLayout,
  { kernels, buffer }: KernelInstance,
  blockRows: number,
): void {
  const { centre, scale, initialScore } = spec.objective;
  const staged = new Float64Array(buffer, layout.staged, blockRows);
  const labels = new Float32Array(buffer, layout.labels, spec.rows.length);
  const searchable = spec.bins.map(({ edges }) => edges && padEdges(edges));
  new Float32Array(buffer, layout.scores, spec.rows.length).fill(initialScore);

  for (let first = 0; first < spec.rows.length; first += blockRows) {
    const rows = spec.rows.subarray(first, first + blockRows);
    stage(staged, spec.labels, rows);
    for (let i = 0; i < rows.length; i++) labels[first + i] = (staged[i] - centre) / scale;

    layout.places.forEach(({ field, multiplier }, feature) => {
      stage(staged, spec.columns[feature], rows);
      const edges = searchable[feature];
      // A bin is its code plus 1.
      const missing = MISSING_BIN - 1;
      if (edges) {
        new Float64Array(buffer, layout.edges).set(edges);
        kernels.rankValues(rows.length, layout.staged, layout.edges, edges.length, missing, layout.codes);
      } else {
        kernels.takeLevels(rows.length, layout.staged, spec.bins[feature].count - 1, missing, layout.codes);
      }
      const bins = layout.bins + first * layout.stride + field.inRow;
      kernels.addBins(rows.length, layout.codes, bins, layout.stride, multiplier, field.wide);
    });
  }
}
