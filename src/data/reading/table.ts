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
import { missingCodesOf } from '../tables/read-options';
import { succeeds } from '../tables/sql';
import { type Inference, inferType } from './infer-type';
import type { ReadColumn } from './column-notation';
import { ColumnSurvey } from './survey';
import { requireUsableColumns } from '../tables/column-names';
import { missingCodeTest } from '../values/missing-codes';
import { compactNotation, notationOfUnit } from '../values/notation';

type Types = ReadonlyMap<string, Inference>;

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
  /** Of a clean file: the plans under which it was found to be. */
  private cleanPlans?: ColumnPlan[];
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

  /** How a column was read, once `read` has run. */
  readingOf(column: string): ReadColumn | undefined {
    const plan = this.plans.find(({ name }) => name === column);
    return plan && { plan, survey: this.surveys.get(column)! };
  }

  /** `types` are what the first rows of all the files suggest. Those rows stand for the whole of a clean file. */
  async survey(types: Types, commonValues: CommonValues, onRows: (rows: number) => void): Promise<void> {
    const { raw, context } = this;
    const plans = this.plan(types);
    const scan =
      context.options.missing || this.needsWholeSurvey() ? undefined : planScan(raw, plans, commonValues);
    if (scan && (await succeeds(await context.database(), scan.check))) this.cleanPlans = plans;
    if (this.cleanPlans || raw.complete) return;
    const add = this.startSurvey();
    let rows = 0;
    for await (const batch of raw.records()) {
      add(batch);
      onRows((rows += batch.length));
    }
  }

  /** Makes `scan` give the columns as these types. */
  async read(types: Types, commonValues: CommonValues, onRows: (rows: number) => void): Promise<void> {
    const { raw, cleanPlans } = this;
    const plans = (this.plans = this.plan(types));
    // Any value can be a category, so a column that another file has made one needs no new check.
    const isClean =
      cleanPlans &&
      plans.every((plan, i) => plan.type === 'category' || isDeepStrictEqual(plan, cleanPlans[i]));
    this.scan = isClean ? planScan(raw, plans, commonValues) : undefined;
    this.scan ??= this.rewritten = await rewrite(raw, plans, this.context, onRows);
  }

  /** Once the types are settled: raises what the file left in doubt, and refuses it if most of its rows are dropped. */
  report(): void {
    reportAmbiguities(this.ambiguities, this.context.warnings);
    for (const { name, notation } of this.plans) {
      if (notation.clockHours) this.context.warnings.add(hoursWarning(name, this.raw));
    }
    const dropped = [...this.dropped.values()].sort((a, b) => b.count - a.count);
    const total = dropped.reduce((sum, { count }) => sum + count, 0);
    if (!this.rewritten || total <= this.rewritten.rows / 2) return;
    throw new Unprocessable(
      `${total} of the ${this.rewritten.rows} rows of ${quote(this.name)} cannot be read: ${dropped[0].example}. ` +
        'Correct the file, or say how to read it with ?columns=, ?separator=, ?decimal= or ?dateOrder=.',
    );
  }

  /** Whether the first rows leave a convention or a type open. */
  private needsWholeSurvey(): boolean {
    const isOpen = ([name, survey]: [string, ColumnSurvey]) => {
      if (this.schema.types.has(name)) return false;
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
        ...conventions[i],
      };
    });
  }

  private startSurvey(): (batch: RawRecord[]) => void {
    const { raw, schema } = this;
    const surveyOf = (name: string, position: number) =>
      new ColumnSurvey({
        type: schema.types.get(name),
        unit: schema.units?.get(name),
        typedUnit: raw.units?.get(position),
        hasNulls: raw.hasNulls,
        isTypedText: raw.types?.[position] === 'VARCHAR',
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
