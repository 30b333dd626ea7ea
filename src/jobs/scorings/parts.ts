import { createReadStream } from 'node:fs';
import { appendFile, writeFile } from 'node:fs/promises';
import { createInterface } from 'node:readline';
import type { ReadOptions } from '../../data/tables/read-options';
import type { SourceFile } from '../../data/tables/source-file';
import type { OutputColumn } from '../../data/tables/writer';
import type { Cell } from '../../data/values/cell';
import type { Model } from '../../model/model';
import type { JobContext } from '../queue/job-context';
import { scoreFile, type FileReport } from './score-file';

/** JSON would make null of these. */
const spelled = (cell: Cell): Cell =>
  typeof cell === 'number' && !Number.isFinite(cell) ? String(cell) : cell;

/** From Node 24 on, `readline` also ends a line at U+2028 and U+2029, which JSON leaves as they are. */
const lineOf = (rows: Cell[][]): string =>
  `${JSON.stringify(rows.map((cells) => cells.map(spelled)))
    .replaceAll('\u2028', '\\u2028')
    .replaceAll('\u2029', '\\u2029')}\n`;

/** Scores one of several files into a part: a line of JSON for each batch of rows. */
export async function writePart(
  model: Model,
  file: SourceFile,
  path: string,
  options: ReadOptions,
  context: JobContext,
): Promise<FileReport> {
  await writeFile(path, '');
  const write = (rows: Cell[][]): Promise<void> => appendFile(path, lineOf(rows));
  return scoreFile(model, file, { options, context, open: () => Promise.resolve({ write }) });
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

/** A name that a file repeats is another column each time. */
function keysOf(columns: OutputColumn[]): string[] {
  return columns.map(
    ({ name }, at) => `${columns.slice(0, at).filter((other) => other.name === name).length}:${name}`,
  );
}

const isNumeric = (type: string): boolean => /^(U?(TINY|SMALL)?INT(EGER)?|BIGINT|FLOAT|DOUBLE)$/.test(type);

/** Every file's columns by name, and for each file where each of those is among its own. */
export function unite(files: OutputColumn[][]): { columns: OutputColumn[]; layouts: number[][] } {
  const united = new Map<string, OutputColumn>();
  const keys = files.map(keysOf);
  files.forEach((columns, file) =>
    columns.forEach(({ name, type }, at) => {
      const other = united.get(keys[file][at])?.type ?? type;
      united.set(keys[file][at], {
        name,
        type: other === type ? type : isNumeric(other) && isNumeric(type) ? 'DOUBLE' : 'VARCHAR',
      });
    }),
  );
  return {
    columns: [...united.values()],
    layouts: keys.map((own) => [...united.keys()].map((key) => own.indexOf(key))),
  };
}
