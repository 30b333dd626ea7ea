import { recordsOf, sqlTypeOf, type RawTable, type ReadContext } from '../tables/raw-table';
import { missingCodesOf, type ReadOptions } from '../tables/read-options';
import { BadValue, type Cell, type ColumnType } from '../values/cell';
import { missingCodeTest } from '../values/missing-codes';
import type { NormalCell } from '../values/normalize';
import type { Notation } from '../values/notation';
import { cellReader, storedTime, type ColumnPlan } from './cell-reader';
import { chooseConventions, hoursWarning, reportAmbiguities } from './conventions';
import { ColumnSurvey } from './survey';

/** A column that a model reads, and where a file has it. */
export interface WantedColumn {
  name: string;
  type: ColumnType;
  position: number;
  /** How the model's training file wrote it. */
  notation?: Notation;
  /** Whether it is a time of day that some files give as an hour. */
  mayBeHours?: boolean;
  typedUnit?: string;
}

/** What it cannot read it passes on, for the model's decoder to read or to refuse. */
export type ScoringReader = (cell: Cell) => NormalCell;

export interface ScoringPlan extends ColumnPlan {
  /** How the model's training file wrote the column. */
  trained?: Notation;
  /** Whether a typed file holds it as floats or decimals. */
  isFraction: boolean;
}

type Surveyed = WantedColumn & { survey: ColumnSurvey };

/** This many values that point one way settle a convention. */
const ENOUGH_VOTES = 10;

/** Reads ahead until the values have shown their decimal mark and date order: at worst, to the end. */
async function surveyAhead(table: RawTable, columns: Surveyed[], { options }: ReadContext): Promise<void> {
  const isText = ({ position }: Surveyed) => sqlTypeOf(table, position) === 'VARCHAR';
  const numbers = columns.filter((column) => column.type === 'number' && isText(column) && !options.decimal);
  const times = columns.filter(
    (column) => column.type === 'datetime' && isText(column) && !options.dateOrder,
  );
  const clocks = columns.filter(({ mayBeHours }) => mayBeHours);
  const isSettled = () =>
    (numbers.length === 0 ||
      numbers.some(({ survey: { marks } }) => marks.first + marks.second > ENOUGH_VOTES)) &&
    times.every(
      ({ survey: { orders, datetimes } }) =>
        (orders.ambiguous ? orders.first + orders.second : datetimes) > ENOUGH_VOTES,
    ) &&
    clocks.every(({ survey }) => !survey.onlyHours);
  if (isSettled()) return;
  for await (const batch of recordsOf(table)) {
    for (const { survey, position, notation } of new Set([...numbers, ...times, ...clocks])) {
      const isMissing = missingCodeTest([...missingCodesOf(options), ...(notation?.missing ?? [])]);
      for (const { cells, fault } of batch)
        if (!fault && !isMissing?.(cells[position])) survey.add(cells[position]);
    }
    if (isSettled()) return;
  }
}

/** A few early flights do not show that a file gives hours, unless the training file did. */
function givesHours({ mayBeHours, survey, notation }: Surveyed): boolean {
  return !!mayBeHours && survey.onlyHours && (!!notation?.clockHours || survey.numbers > ENOUGH_VOTES);
}

/** The decoder matches text against the model's levels, so it must get that text as it is written. */
function levelReader({ isFraction }: ScoringPlan, options: ReadOptions): ScoringReader {
  const isMissing = missingCodeTest(missingCodesOf(options));
  return (cell) => {
    if (cell === null || isMissing?.(cell)) return null;
    return isFraction && String(cell).includes('.') ? Number(cell) : cell;
  };
}

export function scoringReader(
  plan: ScoringPlan,
  context: Pick<ReadContext, 'options' | 'warnings'>,
): ScoringReader {
  if (plan.type === 'category' && plan.trained) return levelReader(plan, context.options);
  const read = cellReader(plan, context);
  const isTrainingCode = missingCodeTest(plan.trained?.missing);
  // Here 19 is 00:19, and the decoder would take it for an hour.
  const spellsMinutes = plan.trained?.clockHours && !plan.notation.clockHours;
  const passesStoredTimes = readsStoredTimes(plan, context.options);
  return (cell) => {
    if (isTrainingCode?.(cell)) return cell;
    if (passesStoredTimes && typeof cell === 'string' && storedTime.test(cell)) return cell;
    try {
      const value = read(cell);
      return spellsMinutes && typeof value === 'number' ? String(value).padStart(4, '0') : value;
    } catch (error) {
      if (error instanceof BadValue) return String(cell).replace(/^\ufeff/, '');
      throw error;
    }
  };
}

/** Whether the column's reader gives digits, with a minus sign or a decimal point, as the number that they spell. */
export function readsPlainNumbers(
  { type, mark, notation, trained, typedUnit }: ScoringPlan,
  options: ReadOptions,
): boolean {
  const hasCodes = missingCodesOf(options).length > 0 || trained?.missing !== undefined;
  return (
    type === 'number' &&
    mark === 'point' &&
    !hasCodes &&
    !typedUnit &&
    !notation.clockHours &&
    !trained?.clockHours
  );
}

/** Whether the column's reader passes on a time such as `2013-12-06 18:20:00` as it is. */
export const readsStoredTimes = ({ type }: ScoringPlan, options: ReadOptions): boolean =>
  type === 'datetime' && missingCodesOf(options).length === 0;

/** How to read each column: by the request's options, else by what the file shows, else by the model's notation. */
export async function planScoring(
  table: RawTable,
  wanted: WantedColumn[],
  context: ReadContext,
): Promise<ScoringPlan[]> {
  const columns = wanted.map((column) => ({
    ...column,
    survey: new ColumnSurvey({ type: column.type, unit: column.notation?.unit }),
  }));
  await surveyAhead(table, columns, context);
  const { conventions, ambiguities } = chooseConventions(table, columns, context.options);
  reportAmbiguities(ambiguities, context.warnings);
  return columns.map((column, i) => {
    const { name, type, position, typedUnit, notation, survey } = column;
    const clockHours = givesHours(column);
    if (clockHours && !notation?.clockHours) context.warnings.add(hoursWarning(column.name, table));
    const dashIsZero = notation && (notation.dashIsZero ?? survey.hasAccountingDash);
    const isFraction = /^(FLOAT|DECIMAL)/.test(table.types?.[position] ?? '');
    return {
      name,
      type,
      position,
      typedUnit,
      isFraction,
      trained: notation,
      ...conventions[i],
      notation: { ...notation, clockHours, dashIsZero },
    };
  });
}
