import { readRange, type LineRange } from '../../data/reading/line-ranges';
import { PlainLineReader, type PlainSource } from '../../data/reading/plain-lines';
import { LineWriter, type LineFormat, type Lines } from '../../data/tables/line-writer';
import type { Model } from '../../model/model';
import type { WarningGroup } from '../../model/warning-groups';
import { RowTally, scoreLines } from './score-batch';

export interface ScoredRange {
  /** The range's rows with their results. */
  lines: Lines;
  rows: RowTally['rows'];
  warningGroups: WarningGroup[];
  warnings: string[];
}

/** Scores ranges of a delimited file. A line's own fields are copied as bytes, where that changes nothing. */
export class RangeScorer {
  private readonly reader: PlainLineReader;

  constructor(
    private readonly model: Model,
    private readonly source: PlainSource,
    private readonly format: LineFormat,
  ) {
    this.reader = new PlainLineReader(source, format);
  }

  /** Null if the range has an irregular line. */
  async score(range: LineRange): Promise<ScoredRange | null> {
    const bytes = await readRange(this.source.path, range);
    if (range.isLast && !this.reader.isOrdinaryEnding(bytes)) return null;
    const tally = new RowTally();
    const writer = new LineWriter(this.format, 2 * bytes.length);
    for (const batch of this.reader.read(bytes)) {
      if (!batch) return null;
      scoreLines(this.model, batch, tally, writer);
    }
    return {
      lines: writer.lines,
      rows: tally.rows,
      warningGroups: tally.counter.groups(),
      warnings: [...this.reader.warnings],
    };
  }
}
