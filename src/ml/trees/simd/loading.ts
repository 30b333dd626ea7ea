import type { Column, Selection } from '../../frame';
import { padEdges } from '../kernels/kernels';
import { initialScoreOf } from '../shards/shard';
import type { Layout, PlacedField } from './layout';
import { CodeTask, taskKinds, TransposeTask } from './records';

/** How many features' values of one block wait to be coded at a time, unless a single field has more. */
const STAGED_FEATURES = 32;

function stage(staged: Float64Array, at: number, column: Column, rows: Selection): void {
  const first = rows[0];
  if (rows[rows.length - 1] - first === rows.length - 1)
    staged.set(column.subarray(first, first + rows.length), at);
  else for (let i = 0; i < rows.length; i++) staged[at + i] = column[rows[i]];
}

function loadTargets({ spec, heap, labels, scores, weights, powers }: Layout): void {
  const { rows, objective } = spec;
  const { centre, labelScale, classShares = [] } = objective;
  const scaled = new Float32Array(heap.buffer, labels, rows.length);
  for (let i = 0; i < rows.length; i++) scaled[i] = (spec.labels[rows[i]] - centre) / labelScale;
  const initial = new Float32Array(heap.buffer, scores, rows.length);
  for (let i = 0; i < rows.length; i++) initial[i] = initialScoreOf(spec, rows[i]);
  if (spec.weights) stage(heap.floats, weights / 8, spec.weights, rows);
  classShares.forEach((share, k) =>
    heap.floats.fill(share, powers / 8 + k * rows.length, powers / 8 + (k + 1) * rows.length),
  );
}

function placeEdges({ heap, spec }: Layout, { digits }: PlacedField): number {
  const table = heap.take(8 * digits.length);
  digits.forEach(({ feature }, i) => {
    const padded = padEdges(spec.bins[feature].edges ?? new Float64Array());
    const address = heap.take(padded.byteLength);
    heap.floats.set(padded, address / 8);
    heap.words.set([address, padded.length], table / 4 + 2 * i);
  });
  return table;
}

/** Only this thread can read the table's columns. It copies their values in, and all the threads code them. */
function loadColumns(layout: Layout): void {
  const { spec, heap, blockRows } = layout;
  const fields = layout.stripes.flatMap((stripe) => stripe.fields);
  const edges = fields.map((field) => placeEdges(layout, field));
  const room = fields.reduce((most, { digits }) => Math.max(most, digits.length), STAGED_FEATURES);
  const [staging, tasks] = [heap.take(8 * blockRows * room), heap.take(CodeTask.bytes * room)];
  let staged = 0;
  for (let first = 0; first < spec.rows.length; first += blockRows) {
    const rows = spec.rows.subarray(first, first + blockRows);
    fields.forEach(({ address: field, bytes: fieldBytes, digits }, i) => {
      if (staged + digits.length > room) {
        layout.runTasks();
        staged = 0;
      }
      const task = {
        field,
        fieldBytes,
        first,
        length: rows.length,
        values: staging + 8 * blockRows * staged,
        edges: edges[i],
      };
      layout.addTask(taskKinds.code, heap.write(tasks + staged * CodeTask.bytes, CodeTask, task));
      for (const { feature } of digits)
        stage(heap.floats, staging / 8 + blockRows * staged++, spec.columns[feature], rows);
    });
  }
  layout.runTasks();
}

/** Fills a shard's heap with its rows' labels, first scores and bins. */
export function loadRows(layout: Layout): void {
  const { spec, heap, blockRows } = layout;
  loadTargets(layout);
  loadColumns(layout);
  for (const { address: stripe, fields } of layout.stripes) {
    for (let first = 0; fields.length > 1 && first < spec.rows.length; first += blockRows) {
      const task = { stripe, first, length: Math.min(blockRows, spec.rows.length - first) };
      layout.addTask(taskKinds.transpose, heap.write(heap.take(TransposeTask.bytes), TransposeTask, task));
    }
  }
  layout.runTasks();
}
