import { isDeepStrictEqual } from 'node:util';
import { quote, Unprocessable } from '../../common/errors';
import type { Spellings } from '../values/categories';
import type { ColumnType } from '../values/cell';
import type { NumberCodes } from '../values/number-codes';
import type { ColumnPlan } from './cell-reader';
import { chooseConventions, type Ambiguity, hoursWarning, reportAmbiguities } from './conventions';
import { type CommonValues, planScan, type Scan } from './direct-plan';
import { type DroppedRows, rewrite, type Rewritten } from './rewrite';
import { sqlTypeOf, type RawRecord, type RawTable, type ReadContext } from '../tables/raw-table';
import { missingCodesOf } from '../values/value-options';
import { typeAmong } from '../tables/declared-types';
import { pathLiteral, succeeds } from '../tables/sql';
import { type Inference, inferType, possibleCodes } from './infer-type';
import type { ReadColumn } from './column-notation';
import { ColumnSurvey } from './survey';
import { requireUsableColumns } from '../tables/column-names';
import { missingCodeTest } from '../values/missing-codes';
import { compactNotation, notationOfUnit, unitOf } from '../values/notation';

type Types = ReadonlyMap<string, Inference>;

export interface Reading {
  commonValues: CommonValues;
  /** Whether a file that starts plainly is read through, to see that it is clean. Otherwise its scan may fail. */
  checks: boolean;
  onRows: (table: Table, rows: number) => void;
}

/** What a recipe knows of a kind of file's columns. */
export interface TableSchema {
  /** The recipe's name for a column; else the name as given. */
  columnName(given: string): string;
  types: ReadonlyMap<string, ColumnType>;
  spellings?: ReadonlyMap<string, Spellings>;
  numberCodes?: ReadonlyMap<string, NumberCodes>;
  units?: ReadonlyMap<string, string>;
  /** Times of day that some files give as hours. */
  mayBeHours?: ReadonlySet<string>;
  /** Whether a row is of no use without a column, and so is dropped if its cell there cannot be read. */
  isEssential?: (name: string) => boolean;
  /** Other columns are typed by all their values, or left out. */
  others: 'infer' | 'ignore';
  /** The IANA zone to which times with an offset are converted. */
  timeZone: string;
}

/**
 * One file of a dataset. It is surveyed, and then read: by DuckDB if it is clean, which means that it goes on as plainly
 * as its first rows, and otherwise value by value.
 */
export class Table {
  /** The recipe's names for its columns, and their places in the file. */
  readonly positions = new Map<string, number>();
  scan?: Scan;
  private surveys = new Map<string, ColumnSurvey>();
  private isSurveyedWhole = false;
  /** Of a clean file: the plans under which it was found to be. */
  private clean?: { plans: ColumnPlan[]; scan: Scan };
  private rewritten?: Rewritten;
  private plans: ColumnPlan[] = [];
  private ambiguities: Ambiguity[] = [];

  constructor(
    readonly raw: RawTable,
    names: (string | undefined)[],
    readonly schema: TableSchema,
    private readonly context: ReadContext,
  ) {
    names.forEach((name, position) => {
      if (name !== undefined && (schema.others === 'infer' || schema.types.has(name)))
        this.positions.set(name, position);
    });
    requireUsableColumns(raw, this.positions.values());
    this.startSurvey()(raw.sample);
  }

  get name(): string {
    return this.raw.name;
  }

  get columns(): string[] {
    return [...this.positions.keys()];
  }

  /** Its unreadable rows, by reason. */
  get dropped(): Map<string, DroppedRows> {
    return this.rewritten?.dropped ?? new Map<string, DroppedRows>();
  }

  has(column: string): boolean {
    return this.positions.has(column);
  }

  surveyOf(column: string): ColumnSurvey | undefined {
    return this.surveys.get(column);
  }

  /** The type that the user gave a column, or else that it has as a query's or a dataset's text. */
  declaredType(column: string): ColumnType | undefined {
    const position = this.positions.get(column);
    if (position === undefined) return undefined;
    const isText = this.raw.hasSettledTypes && sqlTypeOf(this.raw, position) === 'VARCHAR';
    return (
      typeAmong(this.context.types, column, this.raw.header[position]) ?? (isText ? 'category' : undefined)
    );
  }

  /** How a column was read, once `read` has run. */
  readingOf(column: string): ReadColumn | undefined {
    const plan = this.plans.find(({ name }) => name === column);
    return plan && { plan, survey: this.surveys.get(column)!, strays: this.rewritten?.strays.get(column) };
  }

  /** Whether DuckDB reads the file itself, once `read` has run. */
  get isDirect(): boolean {
    return this.scan !== this.rewritten;
  }

  /** `types` are what the first rows of all the files suggest. Those rows stand for the whole of a clean file. */
  async survey(types: Types, reading: Reading): Promise<void> {
    const { raw, context } = this;
    const plans = this.plan(types);
    const mayBeClean = !this.isSurveyedWhole && !context.options.missing && !this.needsWholeSurvey();
    const scan = mayBeClean ? await this.directScan(plans, reading) : undefined;
    this.clean = scan && { plans, scan };
    if (scan || raw.complete || this.isSurveyedWhole) return;
    const add = this.startSurvey();
    let rows = 0;
    for await (const batch of raw.records()) {
      add(batch);
      reading.onRows(this, (rows += batch.length));
    }
    this.isSurveyedWhole = true;
  }

  /** Makes `scan` give the columns as these types. */
  async read(types: Types, reading: Reading): Promise<void> {
    const { raw, clean, plans: earlier } = this;
    const plans = (this.plans = this.plan(types));
    const changed = plans.filter((plan, i) => !isDeepStrictEqual(plan, clean?.plans[i]));
    // Any value can be a category, so a file may stay clean when another makes one of its column.
    const mayBeClean = clean && changed.every(({ type }) => type === 'category');
    const direct = mayBeClean && (changed.length > 0 ? await this.directScan(plans, reading) : clean.scan);
    if (direct || !isDeepStrictEqual(plans, earlier)) this.rewritten = undefined;
    this.scan =
      direct ||
      (this.rewritten ??= await rewrite(raw, plans, this.context, (rows) => reading.onRows(this, rows)));
  }

  /** Once it has been read: raises what the file left in doubt, and refuses it if most of it could not be read. */
  report(): void {
    const { warnings } = this.context;
    reportAmbiguities(this.ambiguities, warnings);
    for (const { name, notation } of this.plans)
      if (notation.clockHours) warnings.add(hoursWarning(name, this.raw));
    if (!this.rewritten) return;
    const { rows, strays } = this.rewritten;
    const file = quote(this.name);
    const requireFew = (count: number, example: string) => {
      if (count <= rows / 2) return;
      throw new Unprocessable(
        `${count} of the ${rows} rows of ${file} cannot be read: ${example}. ` +
          'Correct the file, or say how to read it with ?columns=, ?separator=, ?decimal=, ?dateOrder= or ?missing=.',
      );
    };
    const dropped = [...this.dropped.values()].sort((a, b) => b.count - a.count);
    requireFew(
      dropped.reduce((sum, { count }) => sum + count, 0),
      dropped[0]?.example,
    );
    for (const [name, { count, examples, reason }] of strays) {
      const [{ line, value }] = examples;
      requireFew(count, `${quote(value)} in column ${quote(name)} on line ${line} ${reason}`);
      const cells = count === 1 ? '1 cell that was' : `${count} cells that were`;
      const remedy = this.schema.types.has(name)
        ? ''
        : ` To keep the column as it is written, add ?types=${name}:text.`;
      warnings.add(
        `Column ${quote(name)} of ${file} has ${cells} read as missing: ${quote(value)} on line ${line} ${reason}.${remedy}`,
      );
    }
  }

  private async directScan(
    plans: ColumnPlan[],
    { commonValues, checks }: Reading,
  ): Promise<Scan | undefined> {
    const scan = planScan(this.raw, plans, commonValues);
    if (!scan || !checks) return scan;
    const everyValue = `SELECT max(hash(COLUMNS(*))) FROM (${scan.select(pathLiteral(scan.path))})`;
    return (await succeeds(await this.context.database(), everyValue)) ? scan : undefined;
  }

  /** Whether the first rows leave a convention or a type open. */
  private needsWholeSurvey(): boolean {
    const isOpen = ([name, survey]: [string, ColumnSurvey]) => {
      if (this.schema.types.has(name) || this.declaredType(name)) return false;
      const onlyPlaceholders =
        survey.placeholders > 0 && survey.numbers + survey.measures + survey.datetimes + survey.texts === 0;
      // Number-like text that fills the first rows will not turn into numbers further down.
      return (
        onlyPlaceholders ||
        (survey.numbers + survey.datetimes > 0 && inferType([survey]).exception !== undefined)
      );
    };
    return !this.raw.complete && (this.ambiguities.length > 0 || [...this.surveys].some(isOpen));
  }

  private plan(types: Types): ColumnPlan[] {
    const { raw, schema } = this;
    const columns = [...this.surveys].map(([name, survey]) => ({
      name,
      survey,
      position: this.positions.get(name)!,
      ...types.get(name)!,
    }));
    const { conventions, ambiguities } = chooseConventions(raw, columns, this.context.options);
    this.ambiguities = ambiguities;
    return columns.map(({ name, type, unit, position, survey }, i): ColumnPlan => {
      const isLiteral = type === 'category' && !schema.types.has(name);
      const isText = sqlTypeOf(raw, position) === 'VARCHAR';
      const notation = compactNotation({
        ...notationOfUnit(unit),
        literal: isLiteral,
        dashIsZero: type === 'number' && survey.hasAccountingDash,
        clockHours: schema.mayBeHours?.has(name) && survey.onlyHours && survey.numbers > 0,
      });
      return {
        name,
        type,
        position,
        notation: notation ?? {},
        typedUnit: survey.hints.typedUnit,
        literal: isLiteral && isText ? (raw.hasNulls ? 'all' : 'except-missing') : undefined,
        spellings: schema.spellings?.get(name),
        codes: schema.numberCodes?.get(name),
        timeZone: schema.timeZone,
        isEssential: schema.isEssential?.(name),
        mayHoldCodes:
          type === 'number' && !schema.types.has(name) && !this.declaredType(name)
            ? possibleCodes(survey)
            : undefined,
        ...conventions[i],
      };
    });
  }

  private startSurvey(): (batch: RawRecord[]) => void {
    const { raw, schema } = this;
    const declared = (name: string) => this.declaredType(name);
    const surveyOf = (name: string, position: number) =>
      new ColumnSurvey({
        // A column of numbers is still searched for its unit.
        type: schema.types.get(name) ?? (declared(name) === 'number' ? undefined : declared(name)),
        unit: schema.units?.get(name),
        typedUnit: unitOf(raw.notations?.get(position)),
        hasNulls: raw.hasNulls,
        isTypedText: raw.types?.[position] === 'VARCHAR',
        hasTypedCells:
          raw.separator === undefined && position < raw.header.length - (raw.direct?.constants?.length ?? 0),
        isTimeOfDay: raw.timesOfDay?.has(position),
      });
    this.surveys = new Map([...this.positions].map(([name, position]) => [name, surveyOf(name, position)]));
    const isMissing = missingCodeTest(missingCodesOf(this.context.options));
    return (batch) => {
      for (const [name, survey] of this.surveys) {
        const position = this.positions.get(name)!;
        for (const { cells, fault } of batch)
          if (!fault && !isMissing?.(cells[position])) survey.add(cells[position]);
      }
    };
  }
}
