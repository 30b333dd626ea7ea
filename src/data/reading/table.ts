import { rm } from 'node:fs/promises';
import { quote, Unprocessable } from '../../common/errors';
import type { Spellings } from '../values/categories';
import type { ColumnType } from '../values/cell';
import type { NumberCodes } from '../values/number-codes';
import type { ColumnPlan } from './cell-reader';
import { chooseConventions, type Ambiguity, hoursWarning, reportAmbiguities } from './conventions';
import type { Database } from '../tables/database';
import { type CommonValues, planScan, type Scan } from './direct-plan';
import { type Loss, rewrite, type Rewritten } from './rewrite';
import { sqlTypeOf, type RawRecord, type RawTable, type ReadContext } from '../tables/raw-table';
import { missingCodesOf } from '../tables/read-options';
import { identifier, pathLiteral } from '../tables/sql';
import { type Inference, inferType } from './infer-type';
import type { ReadColumn } from './column-notation';
import { ColumnSurvey } from './survey';
import { requireUsableColumns } from '../tables/column-names';
import { missingCodeTest } from '../values/missing-codes';
import { compactNotation, notationOfUnit } from '../values/notation';
import { checkedSql } from './value-sql';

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
 * One file of a dataset. It is first trusted to go on as it starts, and DuckDB reads it directly. If its start is
 * odd, or DuckDB fails on it, it is rewritten: surveyed whole, and rewritten without its unreadable rows.
 */
export class Table {
  /** The recipe's names for its columns, and their places in the file. */
  readonly positions = new Map<string, number>();
  scan?: Scan;
  private surveys = new Map<string, ColumnSurvey>();
  private surveyedWhole: boolean;
  private mayScanDirectly: boolean;
  private rewritten?: Rewritten & { plans: string };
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
    this.surveyedWhole = raw.complete;
    this.mayScanDirectly = !context.options.missing;
  }

  get name(): string {
    return this.raw.name;
  }

  get columns(): string[] {
    return [...this.positions.keys()];
  }

  get isDirect(): boolean {
    return this.scan !== this.rewritten;
  }

  /** Its unreadable rows, by reason. */
  get losses(): Map<string, Loss> {
    return this.rewritten?.losses ?? new Map<string, Loss>();
  }

  has(column: string): boolean {
    return this.positions.has(column);
  }

  surveyOf(column: string): ColumnSurvey | undefined {
    return this.surveys.get(column);
  }

  /** How a column was read, once `prepare` has run. */
  readingOf(column: string): ReadColumn | undefined {
    const plan = this.plans.find(({ name }) => name === column);
    return plan && { plan, survey: this.surveys.get(column)! };
  }

  /** Whether DuckDB, reading this file alone, fails or finds a value that is out of range. */
  async failsAlone(database: Database): Promise<boolean> {
    const { path, select } = this.scan!;
    const checks = this.plans.map(({ name, type }) => `max(hash(${checkedSql(identifier(name), type)}))`);
    return database.run(`SELECT ${checks.join(', ')} FROM (${select(pathLiteral(path))})`).then(
      () => false,
      () => true,
    );
  }

  disableDirectScan(): void {
    this.mayScanDirectly = false;
  }

  /** Makes `scan` give the columns as these types. True if it learnt something that may change them. */
  async prepare(
    types: ReadonlyMap<string, Inference>,
    commonValues: CommonValues,
    onRows: (rows: number) => void,
  ): Promise<boolean> {
    const plans = (this.plans = this.plan(types));
    this.scan =
      this.mayScanDirectly && !this.needsWholeSurvey() ? planScan(this.raw, plans, commonValues) : undefined;
    if (this.scan) return false;
    this.disableDirectScan();
    const learns = !this.surveyedWhole;
    if (this.rewritten?.plans !== JSON.stringify(plans)) {
      if (this.rewritten) await rm(this.rewritten.path);
      const survey = learns ? this.startSurvey() : undefined;
      let rows = 0;
      const rewritten = await rewrite(this.raw, plans, this.context, (batch) => {
        survey?.(batch);
        onRows((rows += batch.length));
      });
      this.rewritten = { ...rewritten, plans: JSON.stringify(plans) };
      this.surveyedWhole = true;
    }
    this.scan = this.rewritten;
    return learns;
  }

  /** Once the types are settled: raises what the file left in doubt, and refuses it if most of its rows are lost. */
  report(): void {
    reportAmbiguities(this.ambiguities, this.context.warnings);
    for (const { name, notation } of this.plans) {
      if (notation.clockHours) this.context.warnings.add(hoursWarning(name, this.raw));
    }
    const losses = [...this.losses.values()].sort((a, b) => b.count - a.count);
    const lost = losses.reduce((sum, { count }) => sum + count, 0);
    if (!this.rewritten || lost <= this.rewritten.rows / 2) return;
    throw new Unprocessable(
      `${lost} of the ${this.rewritten.rows} rows of ${quote(this.name)} cannot be read: ${losses[0].example}. ` +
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
    return !this.surveyedWhole && (this.ambiguities.length > 0 || [...this.surveys].some(isOpen));
  }

  private plan(types: ReadonlyMap<string, Inference>): ColumnPlan[] {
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
