import { readRange, type LineRange } from '../../data/reading/line-ranges';
import { PlainLineReader, type PlainSource } from '../../data/reading/plain-lines';
import { ByteWriter } from '../../data/values/byte-writer';
import type { Cell } from '../../data/values/cell';
import { csvCell } from '../../data/values/csv';
import type { Model } from '../../model/model';
import type { WarningGroup } from '../../model/warning-groups';
import { RowTally, scoreBatch } from './score-batch';

export interface ScoredRange {
  /** The range's rows with their results, as lines of CSV. */
  csv: Uint8Array;
  rows: RowTally['rows'];
  warningGroups: WarningGroup[];
  warnings: string[];
}

const [COMMA, FEED] = Buffer.from(',\n');

function addField(csv: ByteWriter, cell: Cell): void {
  if (typeof cell === 'number') csv.addNumber(cell);
  else if (cell !== null) csv.addText(csvCell(cell));
}

/** Scores ranges of a delimited file into CSV. A line's own fields are copied as bytes, where that changes nothing. */
export class RangeScorer {
  private readonly reader: PlainLineReader;

  constructor(
    private readonly model: Model,
    private readonly source: PlainSource,
  ) {
    this.reader = new PlainLineReader(source);
  }

  /** Null if the range has an irregular line. */
  async score(range: LineRange): Promise<ScoredRange | null> {
    const bytes = await readRange(this.source.path, range);
    if (range.isLast && !this.reader.isOrdinaryEnding(bytes)) return null;
    const tally = new RowTally();
    const csv = new ByteWriter(2 * bytes.length);
    for (const batch of this.reader.read(bytes)) {
      if (!batch) return null;
      const results = scoreBatch(this.model, batch, tally);
      for (let row = 0; row < batch.length; row++) {
        batch.lines.write(row, csv);
        for (let column = 0; column < results.length; column++) {
          csv.addByte(COMMA);
          addField(csv, results[column][row]);
        }
        csv.addByte(FEED);
      }
    }
    return {
      csv: csv.bytes,
      rows: tally.rows,
      warningGroups: tally.counter.groups(),
      warnings: [...this.reader.warnings],
    };
  }
}
