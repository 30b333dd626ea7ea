import { createReadStream } from 'node:fs';
import { appendFile, writeFile } from 'node:fs/promises';
import { createInterface } from 'node:readline';
import type { ReadOptions } from '../../data/tables/read-options';
import type { SourceFile } from '../../data/tables/source-file';
import type { OutputColumn } from '../../data/tables/writer';
import type { Cell } from '../../data/values/cell';
import type { Model } from '../../model/model';
import type { JobContext } from '../queue/job-context';
import { scoreFile, type FileReport, type RowSink } from './score-file';
import type { PartColumn } from './unite-columns';

/** JSON would make null of these. */
const spelled = (cell: Cell): Cell =>
  typeof cell === 'number' && !Number.isFinite(cell) ? String(cell) : cell;

/** From Node 24 on, `readline` also ends a line at U+2028 and U+2029, which JSON leaves as they are. */
const lineOf = (rows: Cell[][]): string =>
  `${JSON.stringify(rows.map((cells) => cells.map(spelled)))
    .replaceAll('\u2028', '\\u2028')
    .replaceAll('\u2029', '\\u2029')}\n`;

const exceedsDouble = (cell: Cell): boolean => !Number.isSafeInteger(Number(cell));

/** Scores one of several files into a part: a line of JSON for each batch of rows. */
export async function writePart(
  model: Model,
  file: SourceFile,
  path: string,
  options: ReadOptions,
  context: JobContext,
): Promise<FileReport> {
  await writeFile(path, '');
  let columns: PartColumn[] = [];
  function write(rows: Cell[][]): Promise<void> {
    for (const [at, column] of columns.entries())
      if (column.type === 'BIGINT') column.exceedsDouble ||= rows.some((cells) => exceedsDouble(cells[at]));
    return appendFile(path, lineOf(rows));
  }
  function open(own: OutputColumn[]): Promise<RowSink> {
    columns = own.map((column) => ({ ...column }));
    return Promise.resolve({ write });
  }
  return { ...(await scoreFile(model, file, { options, context, open })), columns };
}

/** A part's rows, with their cells moved to the places in `layout` and null where the part has no such column. */
export async function* readPart(path: string, ownColumns: number, layout: number[]): AsyncIterable<Cell[][]> {
  for await (const line of createInterface({ input: createReadStream(path) })) {
    const rows = JSON.parse(line) as Cell[][];
    yield rows.map((cells) => [
      ...layout.map((at) => (at < 0 ? null : cells[at])),
      ...cells.slice(ownColumns),
    ]);
  }
}
