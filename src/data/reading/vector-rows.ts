import type { LineWriter } from '../tables/line-writer';
import { cellOf, type Vector } from '../tables/vectors';
import { cellsOf, type BatchColumn, type LineBatch } from './line-batch';

function fill(column: BatchColumn, vector: Vector): void {
  const { type, isNull, numbers, texts } = vector;
  const plain = column.takesNumbers && type === 'DOUBLE' ? numbers : undefined;
  column.start(isNull.length);
  for (let row = 0; row < isNull.length; row++) {
    if (isNull[row]) column.setCell(row, null);
    else if (texts) column.setField(row, texts, row);
    else if (plain && Number.isFinite(plain[row])) column.setNumber(row, plain[row]);
    else column.setCell(row, cellOf(vector, row));
  }
}

class VectorLines {
  constructor(private readonly vectors: readonly Vector[]) {}

  write(row: number, writer: LineWriter): void {
    for (let column = 0; column < this.vectors.length; column++) {
      const vector = this.vectors[column];
      if (column > 0) writer.addComma();
      if (vector.isNull[row]) continue;
      if (vector.texts) writer.addField(vector.texts, row);
      else if (vector.type === 'DOUBLE') writer.addNumber(vector.numbers![row]);
      else writer.addCell(cellOf(vector, row));
    }
  }
}

/** A chunk of a typed file as rows to be scored. */
export function batchOfVectors(vectors: readonly Vector[], columns: readonly BatchColumn[]): LineBatch {
  for (const column of columns) fill(column, vectors[column.position]);
  return { length: vectors[0].isNull.length, cells: cellsOf(columns), lines: new VectorLines(vectors) };
}
