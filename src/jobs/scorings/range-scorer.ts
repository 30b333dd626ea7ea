import { readRange, type LineRange } from '../../data/reading/line-ranges';
import { PlainLineReader, type PlainSource } from '../../data/reading/plain-lines';
import type { Cell } from '../../data/values/cell';
import { csvCell } from '../../data/values/csv';
import type { Model } from '../../model/model';
import type { WarningGroup } from '../../model/warning-groups';
import { RowTally, scoreBatch } from './score-batch';

export interface ScoredRange {
  /** The range's rows with their results, as lines of CSV. */
  csv: Uint8Array[];
  rows: RowTally['rows'];
  warningGroups: WarningGroup[];
  warnings: string[];
}

const beyondAscii = /[\x80-\uffff]/;

/** A field's UTF-8 bytes as Latin-1 text, which is how the lines that are copied are held. */
function fieldOf(cell: Cell): string {
  if (typeof cell !== 'string') return cell === null ? '' : `${cell}`;
  const field = csvCell(cell);
  return beyondAscii.test(field) ? Buffer.from(field).toString('latin1') : field;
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
    const csv: Uint8Array[] = [];
    for (const batch of this.reader.read(bytes)) {
      if (!batch) return null;
      const results = scoreBatch(this.model, batch, tally);
      let text = '';
      for (let row = 0; row < batch.length; row++) {
        const line = batch.lines[row];
        text += typeof line === 'string' ? line : line.map(fieldOf).join(',');
        let tail = '';
        for (const column of results) tail += `,${fieldOf(column[row])}`;
        text += `${tail}\n`;
      }
      csv.push(Buffer.from(text, 'latin1'));
    }
    return {
      csv,
      rows: tally.rows,
      warningGroups: tally.counter.groups(),
      warnings: [...this.reader.warnings],
    };
  }
}
