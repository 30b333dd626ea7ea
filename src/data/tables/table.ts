import { rm } from 'node:fs/promises';
import { quote, Unprocessable } from '../../common/errors';
import type { Spellings } from '../values/categories';
import type { ColumnType } from '../values/cell';
import type { Notation } from '../values/notation';
import type { ColumnPlan } from './cell-reader';
import { chooseConventions, type Doubt, reportDoubts } from './conventions';
import type { Database } from './database';
import { type CommonValues, planScan, type Scan } from './direct-plan';
import { type Loss, mend, type Mended } from './mend';
import type { RawRecord, RawTable, ReadContext } from './raw-table';
import { declaredMissing } from './read-options';
import { identifier, pathLiteral } from './sql';
import { ColumnSurvey, inferType } from './survey';
import { checkedSql } from './value-sql';

/** What a recipe knows of a kind of file's columns. */
export interface TableSchema {
  /** The recipe's name for a column; else the name as given. */
  columnName(given: string): string;
  types: ReadonlyMap<string, ColumnType>;
  spellings?: ReadonlyMap<string, Spellings>;
  notations?: ReadonlyMap<string, Notation>;
  /** Other columns are typed by all their values, or left out. */
  others: 'infer' | 'ignore';
  /** The IANA zone to which times with an offset are converted. */
  timeZone: string;
}

/**
 * One file of a dataset. It is first trusted to go on as it starts, and DuckDB reads it directly. If its start is
 * odd, or DuckDB fails on it, it is mended: surveyed whole, and rewritten without its unreadable rows.
 */
export class Table {
  /** The recipe's names for its columns, and their places in the file. */
  readonly positions = new Map<string, number>();
  scan?: Scan;
  private surveys = new Map<string, ColumnSurvey>();
  private surveyedWhole: boolean;
  private trusted: boolean;
  private mended?: Mended & { plans: string };
  private plans: ColumnPlan[] = [];
  private doubts: Doubt[] = [];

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
    this.startSurvey()(raw.sample);
    this.surveyedWhole = raw.complete;
    this.trusted = !context.options.missing;
  }

  get name(): string {
    return this.raw.name;
  }

  get columns(): string[] {
    return [...this.positions.keys()];
  }

  get isDirect(): boolean {
    return this.scan !== this.mended;
  }

  /** Its unreadable rows, by reason. */
  get losses(): Map<string, Loss> {
    return this.mended?.losses ?? new Map<string, Loss>();
  }

  has(column: string): boolean {
    return this.positions.has(column);
  }

  surveyOf(column: string): ColumnSurvey | undefined {
    return this.surveys.get(column);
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

  distrust(): void {
    this.trusted = false;
  }

  /** Makes `scan` give the columns as these types. True if it learnt something that may change them. */
  async prepare(
    types: ReadonlyMap<string, ColumnType>,
    commonValues: CommonValues,
    onRows: (rows: number) => void,
  ): Promise<boolean> {
    const plans = (this.plans = this.plan(types));
    this.scan =
      this.trusted && !this.needsWholeSurvey() ? planScan(this.raw, plans, commonValues) : undefined;
    if (this.scan) return false;
    this.distrust();
    const learns = !this.surveyedWhole;
    if (this.mended?.plans !== JSON.stringify(plans)) {
      if (this.mended) await rm(this.mended.path);
      const survey = learns ? this.startSurvey() : undefined;
      let rows = 0;
      const mended = await mend(this.raw, plans, this.context, (batch) => {
        survey?.(batch);
        onRows((rows += batch.length));
      });
      this.mended = { ...mended, plans: JSON.stringify(plans) };
      this.surveyedWhole = true;
    }
    this.scan = this.mended;
    return learns;
  }

  /** Once the types are settled: raises what the file left in doubt, and refuses it if most of its rows are lost. */
  report(): void {
    reportDoubts(this.doubts, this.context.warnings);
    const losses = [...this.losses.values()].sort((a, b) => b.count - a.count);
    const lost = losses.reduce((sum, { count }) => sum + count, 0);
    if (!this.mended || lost <= this.mended.rows / 2) return;
    throw new Unprocessable(
      `${lost} of the ${this.mended.rows} rows of ${quote(this.name)} cannot be read: ${losses[0].example}. ` +
        'Mend the file, or say how to read it with ?columns=, ?separator=, ?decimal= or ?dateOrder=.',
    );
  }

  /** Whether the first rows leave a convention or a type open. */
  private needsWholeSurvey(): boolean {
    const isOpen = ([name, survey]: [string, ColumnSurvey]) => {
      if (this.schema.types.has(name)) return false;
      const onlyPlaceholders =
        survey.placeholders > 0 && survey.numbers + survey.datetimes + survey.texts === 0;
      return onlyPlaceholders || inferType([survey]).exception !== undefined;
    };
    return !this.surveyedWhole && (this.doubts.length > 0 || [...this.surveys].some(isOpen));
  }

  private plan(types: ReadonlyMap<string, ColumnType>): ColumnPlan[] {
    const columns = [...this.surveys].map(([name, survey]) => ({ name, survey, type: types.get(name)! }));
    const { conventions, doubts } = chooseConventions(this.raw, columns, this.context.options);
    this.doubts = doubts;
    return columns.map(({ name, type }, i) => ({
      name,
      type,
      position: this.positions.get(name)!,
      spellings: this.schema.spellings?.get(name),
      notation: this.schema.notations?.get(name),
      timeZone: this.schema.timeZone,
      ...conventions[i],
    }));
  }

  private startSurvey(): (batch: RawRecord[]) => void {
    this.surveys = new Map(this.columns.map((name) => [name, new ColumnSurvey(this.schema.types.get(name))]));
    const isMissing = declaredMissing(this.context.options);
    return (batch) => {
      for (const [name, survey] of this.surveys) {
        const position = this.positions.get(name)!;
        for (const { cells, fault } of batch)
          if (!fault && !isMissing?.(cells[position])) survey.add(cells[position]);
      }
    };
  }
}
