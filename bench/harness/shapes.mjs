import { join } from 'node:path';
import { literal } from '../../dist/data/tables/sql.js';
import { uniformAt } from '../../dist/ml/random.js';
import { withDatabase } from './files.mjs';

const GENERATED_TEST_ROWS = 20_000;

function sharedColumn(length, valueAt) {
  const column = new Float64Array(new SharedArrayBuffer(8 * length));
  for (let row = 0; row < length; row++) column[row] = valueAt(row);
  return column;
}

const normalAt = (seed, i) =>
  Math.sqrt(-2 * Math.log(1 - uniformAt(seed, 2 * i))) * Math.cos(2 * Math.PI * uniformAt(seed, 2 * i + 1));

function generatedRows(length, width, seed) {
  const features = Array.from({ length: width }, (_, i) => ({ name: `x${i}`, kind: 'number' }));
  const x = features.map((_, i) => sharedColumn(length, (row) => Math.fround(normalAt(seed + 1 + i, row))));
  const signal = (row) =>
    x[0][row] + x[1][row] * x[2][row] + Math.sin(2 * x[3][row]) + 0.5 * (Math.abs(x[4][row]) - x[5][row]);
  const labels = sharedColumn(length, (row) => Number(signal(row) + normalAt(seed, row) > 0));
  return { features, columns: x, labels, length };
}

/** Normal features, of which six decide a noisy class. */
export const generatedTable = (rows, width) => ({
  train: generatedRows(rows, width, 10_000),
  test: generatedRows(GENERATED_TEST_ROWS, width, 20_000),
});

/** A table of the real data, with every fourth row held out. `label` is SQL for its class, of the column `target`. */
export async function realTable(file, { target, label, kind }, settings) {
  const path = join(process.env.TIPJAR_REAL_DATA, 'tables', file);
  const rows = await withDatabase(settings, (database) =>
    database.rows(`SELECT (${label})::INTEGER, * EXCLUDE "${target}" FROM read_csv(${literal(path)})`),
  );
  const [labels, ...cells] = rows[0].map((_, i) => rows.map((row) => Number(row[i])));
  const codes = cells.map((column) => new Map([...new Set(column)].map((value, code) => [value, code])));
  const features = codes.map((levels, i) => ({
    name: `x${i}`,
    kind,
    ...(kind === 'category' && { levels: [...levels.keys()].map(String) }),
  }));
  const values =
    kind === 'category' ? cells.map((column, i) => column.map((cell) => codes[i].get(cell))) : cells;
  function side(isTest) {
    const kept = [...rows.keys()].filter((row) => (row % 4 === 3) === isTest);
    const pick = (column) => sharedColumn(kept.length, (i) => column[kept[i]]);
    return { features, columns: values.map(pick), labels: pick(labels), length: kept.length };
  }
  return { train: side(false), test: side(true), declareCategories: true };
}
