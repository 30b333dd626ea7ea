import { quote } from '../../common/errors';
import { sqlTypeOf, type RawTable, type ReadContext } from '../tables/raw-table';
import { UnreadableCell, type Cell, type ColumnType } from '../values/cell';
import { hasAmbiguousOrder } from '../values/datetimes';
import { optionNormalizer, type NormalCell } from '../values/normalize';
import { unitOf, type Notation } from '../values/notation';
import { Amount, hasAmbiguousMark, isPlainNumber } from '../values/numbers';

/** A column that a model reads, and where a file has it. */
export interface WantedColumn {
  name: string;
  type: ColumnType;
  position: number;
  /** How the model's training file wrote it. */
  notation?: Notation & { mayBeHours?: boolean };
}

export type ScoringCell = NormalCell | UnreadableCell;

/** Reads one column of a file that is to be scored, as far as the file's own types and the request's options go. */
export interface ScoringReader extends WantedColumn {
  /** What it leaves as text is for the model's decoder, so that a cell means the same in a file as in JSON. */
  read(cell: Cell): ScoringCell;
  /** What means the same to the decoder, whether it is given as the file has it or as a number. */
  plain?: 'numbers' | 'times';
}

type Read = (cell: NonNullable<Cell>) => NonNullable<NormalCell>;

/** A typed file's number may come as text, which no notation may then misread. */
function typedNumberReader(table: RawTable, { type, position }: WantedColumn): Read | undefined {
  const sqlType = sqlTypeOf(table, position);
  const isFraction = /^(FLOAT|DECIMAL)/.test(sqlType);
  if (type === 'category')
    return isFraction ? (cell) => (String(cell).includes('.') ? Number(cell) : cell) : undefined;
  if (type === 'datetime') return undefined;
  const unit = unitOf(table.notations?.get(position));
  const isNumeric = isFraction || sqlType.endsWith('INT');
  if (!unit && !isNumeric) return undefined;
  return (cell) => {
    const number = isNumeric && isPlainNumber(String(cell)) ? Number(cell) : cell;
    return unit && typeof number === 'number' && Number.isFinite(number)
      ? new Amount(number, unit, undefined, true)
      : number;
  };
}

/** Another separator than the comma suggests a country where `1,250` and `01/02/2024` are not read in the usual way. */
function ambiguityTest(
  { separator = ',' }: RawTable,
  { type, notation = {} }: WantedColumn,
  { options }: ReadContext,
): ((text: string) => string | false) | undefined {
  if (type === 'number' && separator !== ',' && !(options.decimal ?? notation.decimal))
    return (text) =>
      text.includes(',') &&
      hasAmbiguousMark(text, notation.unit) &&
      'has a comma that may mark decimals or thousands. Say which with ?decimal=comma or ?decimal=point';
  if (type === 'datetime' && separator === ';' && !(options.dateOrder ?? notation.dateOrder))
    return (text) =>
      hasAmbiguousOrder(text) &&
      'may have the month or the day first. Say which with ?dateOrder=mdy or ?dateOrder=dmy';
  return undefined;
}

/** Between semicolons, or as text in a sheet, `1.250` may well be 1250. */
function warnOfPoints(
  table: RawTable,
  { name, type, position, notation }: WantedColumn,
  context: ReadContext,
): void {
  const isSuspect = table.separator === ';' || table.readAs?.sheet !== undefined;
  if (type !== 'number' || !isSuspect || (context.options.decimal ?? notation?.decimal)) return;
  const texts = table.sample.flatMap(({ cells }) =>
    typeof cells[position] === 'string' ? cells[position].trim() : [],
  );
  const example = texts.find((text) => text.includes('.') && hasAmbiguousMark(text));
  if (example === undefined) return;
  context.warnings.add(
    `${quote(example)} in column ${quote(name)} of ${quote(table.name)} was read with a decimal point. If that is wrong, add ?decimal=comma.`,
  );
}

function plainKindOf(
  table: RawTable,
  { type, position, notation }: WantedColumn,
  { options }: ReadContext,
): ScoringReader['plain'] {
  const own = table.notations?.get(position);
  if (options.missing || unitOf(own) || own?.offsets) return undefined;
  if (type === 'datetime') return 'times';
  const isText = sqlTypeOf(table, position) === 'VARCHAR';
  const hasComma = isText && (options.decimal ?? notation?.decimal) === 'comma';
  // `0019` says that it is minutes, which the number 19 does not.
  const isClock = isText && notation?.mayBeHours;
  return type === 'number' && !hasComma && !isClock && !notation?.missing ? 'numbers' : undefined;
}

export function scoringReader(table: RawTable, column: WantedColumn, context: ReadContext): ScoringReader {
  warnOfPoints(table, column, context);
  const byType = typedNumberReader(table, column);
  const isUtc = column.type === 'datetime' && table.notations?.get(column.position)?.offsets;
  const byOptions = optionNormalizer(column, context.options);
  const ambiguityOf = ambiguityTest(table, column, context);
  function read(written: Cell): ScoringCell {
    if (written === null || Number.isNaN(written)) return null;
    const cell = isUtc ? `${written}Z` : (byType?.(written) ?? written);
    const reason = typeof cell === 'string' && ambiguityOf?.(cell.trim());
    const normal = byOptions ? byOptions(cell) : cell;
    return reason && normal !== null ? new UnreadableCell(String(written), reason) : normal;
  }
  return { ...column, read, plain: plainKindOf(table, column, context) };
}
