import { type DuckDBResult, type DuckDBType, DuckDBTypeId, type DuckDBValue } from '@duckdb/node-api';
import { csvLine } from '../values/csv';
import type { Cell } from '../values/cell';
import { jsonCell } from './cells';

export type AnswerFormat = 'json' | 'csv';

export interface AnswerLimits {
  rows: number;
  bytes: number;
}

/** Already encoded, so that the serving process only passes it on. */
export interface Answer {
  body: string;
  truncated: boolean;
}

interface Encoder {
  row(values: DuckDBValue[], types: DuckDBType[]): string;
  whole(names: string[], types: DuckDBType[], rows: string[], truncated: boolean): string;
}

function flatCell(value: DuckDBValue, type: DuckDBType): Cell {
  if (value !== null && type.typeId === DuckDBTypeId.DECIMAL) return String(value);
  const json = jsonCell(value, type);
  return typeof json === 'object' && json !== null ? JSON.stringify(json) : json;
}

const encoders: Record<AnswerFormat, Encoder> = {
  json: {
    row: (values, types) => JSON.stringify(values.map((value, at) => jsonCell(value, types[at]))),
    whole(names, types, rows, truncated) {
      const columns = names.map((name, at) => ({ name, type: types[at].alias ?? String(types[at]) }));
      return `{"columns":${JSON.stringify(columns)},"rows":[${rows.join(',')}],"truncated":${truncated}}`;
    },
  },
  csv: {
    row: (values, types) => csvLine(values.map((value, at) => flatCell(value, types[at]))),
    whole: (names, _, rows) => csvLine(names) + rows.join(''),
  },
};

/** Reads a result only as far as the limits. */
export async function encodeAnswer(
  result: DuckDBResult,
  names: string[],
  format: AnswerFormat,
  limits: AnswerLimits,
): Promise<Answer> {
  const encoder = encoders[format];
  const types = result.columnTypes();
  const rows: string[] = [];
  const answer = (truncated: boolean): Answer => ({
    body: encoder.whole(names, types, rows, truncated),
    truncated,
  });
  let bytes = 0;
  for await (const chunk of result) {
    for (let at = 0; at < chunk.rowCount; at++) {
      if (rows.length === limits.rows) return answer(true);
      const row = encoder.row(chunk.getRowValues(at), types);
      bytes += Buffer.byteLength(row);
      if (bytes > limits.bytes) return answer(true);
      rows.push(row);
    }
  }
  return answer(false);
}
