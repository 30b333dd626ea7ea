import type { ResultType } from '../tables/chunk-function';
import type { Query } from '../tables/database';
import type { LineWriter } from '../tables/line-writer';
import type { VectorSource } from '../tables/raw-table';
import { cellOf, type Vector } from '../tables/vectors';
import type { Cell } from '../values/cell';
import { cellsOf, type BatchColumn, type LineBatch } from './line-batch';

function fill(column: BatchColumn, vector: Vector): void {
  const { type, isNull, numbers, texts, seconds } = vector;
  if (column.takesTimes && seconds && !isNull.includes(0)) return column.setNumbers(seconds);
  const isPlain = column.takesNumbers && type === 'DOUBLE';
  if (isPlain && !numbers!.includes(Infinity) && !numbers!.includes(-Infinity))
    return column.setNumbers(numbers!);
  column.start(isNull.length);
  for (let row = 0; row < isNull.length; row++) {
    if (texts && !isNull[row]) column.setField(row, texts, row);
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

/** A typed file's rows, to be scored. Only the wanted columns become values. */
export class VectorRows {
  constructor(
    private readonly source: VectorSource,
    private readonly columns: readonly BatchColumn[],
  ) {}

  async *batches(): AsyncIterable<LineBatch> {
    for await (const vectors of this.source.chunks()) {
      const cells = this.cellsOf(this.columns.map(({ position }) => vectors[position]));
      yield { length: vectors[0].isNull.length, cells, lines: new VectorLines(vectors) };
    }
  }

  /** Every row, with the columns that `score` gives for its batch. No other column leaves DuckDB. */
  withResults(
    results: ResultType[],
    score: (batch: Omit<LineBatch, 'lines'>, firstRow: number) => Cell[][],
  ): Promise<Query> {
    const positions = this.columns.map(({ position }) => position);
    return this.source.withResults(positions, results, (wanted, firstRow, length) =>
      score({ length, cells: this.cellsOf(wanted) }, firstRow),
    );
  }

  private cellsOf(wanted: Vector[]): LineBatch['cells'] {
    this.columns.forEach((column, i) => fill(column, wanted[i]));
    return cellsOf(this.columns);
  }
}
