import type { Rows } from '../../data/reading/rows';
import type { Model } from '../../model/model';
import { resultColumns, RowTally, scoreBatch } from './score-batch';
import type { RowSink } from './score-file';

/**
 * Scores a typed file inside the query that writes the output, so that DuckDB reads and writes on its threads while
 * this one scores. Undefined if the file or the output is of another kind, or if the query fails: DuckDB does not say
 * which file is at fault, and reading by batches will.
 */
export async function scoreInQuery(
  model: Model,
  { vectorRows }: Rows,
  { copy, onRows }: RowSink,
): Promise<RowTally | undefined> {
  if (!vectorRows || !copy) return undefined;
  const tally = new RowTally();
  /** By their first rows: the batches that came before their turn. */
  const early = new Map<number, RowTally>();
  const types = resultColumns(model.file).map(({ type }) => type);
  const query = await vectorRows.withResults(types, (batch, firstRow) => {
    const own = new RowTally();
    const results = scoreBatch(model, batch, own);
    early.set(firstRow, own);
    for (let next; (next = early.get(tally.rows.total));) {
      early.delete(tally.rows.total);
      tally.add({ rows: next.rows, warningGroups: next.counter.groups() });
    }
    void onRows?.(batch.length);
    return results;
  });
  return copy(query).then(
    () => tally,
    () => undefined,
  );
}
