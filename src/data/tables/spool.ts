import { randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Cell } from '../values/cell';
import { csvRelation } from './sql';

/**
 * A spool is how rows pass from JavaScript to DuckDB: CSV in which text is always quoted and NULL never is. Every
 * field ends in a comma, so that a row of one NULL is no blank line.
 */
export function spoolField(cell: Cell): string {
  return `${typeof cell === 'string' ? spoolText(cell) : (cell ?? '')},`;
}

const spoolText = (text: string): string => `"${text.includes('"') ? text.replaceAll('"', '""') : text}"`;

const usualLineBytes = 2 ** 21;

/** The columns c0, c1 and so on of a SQL list of spools. `longestLine` is in characters. */
export function spoolRelation(paths: string, types: string[], longestLine: number): string {
  const lineBytes = Math.max(usualLineBytes, 3 * longestLine + 2);
  const options = `delim = ',', new_line = '\\n', allow_quoted_nulls = false, max_line_size = ${lineBytes}`;
  return csvRelation(paths, [...types, 'VARCHAR'], options);
}

export interface Spool {
  path: string;
  longestLine: number;
}

/** Writes batches of rows, each row made of `spoolField`s, to a new file in a folder. */
export async function writeSpool(folder: string, batches: AsyncIterable<string[]>): Promise<Spool> {
  const spool = { path: join(folder, randomUUID()), longestLine: 0 };
  async function* texts(): AsyncIterable<string> {
    for await (const lines of batches) {
      for (const { length } of lines) spool.longestLine = Math.max(spool.longestLine, length);
      if (lines.length > 0) yield `${lines.join('\n')}\n`;
    }
  }
  await pipeline(texts, createWriteStream(spool.path, { highWaterMark: 2 ** 20 }));
  return spool;
}
