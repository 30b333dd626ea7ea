import { rm } from 'node:fs/promises';
import { quote, Unprocessable } from '../../common/errors';
import { type Database, openDatabase } from '../tables/database';
import { openRawTables } from '../formats/open';
import type { RawTable, ReadContext } from '../tables/raw-table';
import type { SourceFile } from '../tables/source-file';
import { identifier, literal } from '../tables/sql';
import type { Table, TableSchema } from '../reading/table';
import { TableSet } from '../reading/table-set';
import { areBooleans } from '../values/booleans';
import type { DateOrder } from '../values/datetimes';
import { compactNotation } from '../values/notation';
import { profileColumns } from './profile';
import { optionsReadBy, stated } from './options-read-by';
import type { IngestRequest } from './recipe';
import type { ColumnProfile, DatasetSummary } from './summary';

/** A row is kept if `keeps`, a SQL condition, is true. NULL fails it. */
export interface CleaningRule {
  reason: string;
  keeps: string;
}

export interface StorePlan {
  /** The tables whose rows become the dataset's. Rows dropped from the others, which are only looked up, give a warning. */
  counted: Table[];
  /** The dataset's columns, in order. */
  columns: string[];
  /** A query over `selectSql(tables)` that gives those columns and `Ingestion.dropReasonSql`. */
  select: () => string | Promise<string>;
}

export class NoRowsLeft extends Unprocessable {}

/** No file's column has this name, since theirs are trimmed. */
const dropReason = identifier(' dropped');
const maxExamples = 5;
const maxWarnings = 50;
/** Each thread holds whole row groups in memory, so a wide table gets short ones. */
const usualGroupRows = 122_880;
const maxGroupCells = 5e6;

function isBoolean({ type, distinct, min, max, top = [] }: ColumnProfile): boolean {
  if (type === 'number') return distinct === 2 && min === 0 && max === 1;
  const values = top.map(({ value }) => value);
  return areBooleans(values) || ['true', 'false'].includes(values.join());
}

function withReading(column: ColumnProfile, sets: TableSet[]): ColumnProfile {
  const read = sets.map((set) => set.notationOf(column.name)).find(Boolean);
  const notation = compactNotation({ ...read, boolean: isBoolean(column) });
  const unreadable = sets.map((set) => set.straysOf(column.name)).find(Boolean);
  return { ...column, ...(unreadable && { unreadable }), ...(notation && { notation }) };
}

/** One run of a recipe: it opens files, says in SQL what to make of them, and stores that in one pass. */
export class Ingestion {
  readonly warnings = new Set<string>();
  private readonly sets: TableSet[] = [];
  private readonly reasons: string[] = [];
  private readonly opened = new Map<string, Promise<RawTable[]>>();
  readonly context: ReadContext;
  private fraction = 0;

  private constructor(
    private readonly request: IngestRequest,
    readonly database: Database,
  ) {
    const { options, types, limits, scratch } = request;
    this.context = {
      options,
      types,
      limits,
      scratch,
      warnings: this.warnings,
      unpackedBytes: 0,
      database: () => Promise.resolve(database),
    };
  }

  /** Leaves no output if `work` fails. */
  static async run(
    request: IngestRequest,
    work: (ingestion: Ingestion, request: IngestRequest) => Promise<Omit<DatasetSummary, 'warnings'>>,
  ): Promise<DatasetSummary> {
    const database = await openDatabase({ ...request, memoryBytes: request.limits.memoryBytes });
    try {
      await database.run(
        'SET enable_progress_bar = true; SET enable_progress_bar_print = false; SET max_expression_depth = 100000',
      );
      const ingestion = new Ingestion(request, database);
      const summary = await work(ingestion, request);
      const warnings = [...ingestion.warnings];
      const more = warnings.splice(maxWarnings).length;
      return {
        ...summary,
        warnings: more > 0 ? [...warnings, `There were ${more} more warnings.`] : warnings,
      };
    } catch (error) {
      await rm(request.output, { force: true });
      throw error;
    } finally {
      database.close();
    }
  }

  async open(files: SourceFile[], schema: TableSchema): Promise<TableSet> {
    return this.adopt(await this.openRaw(files), schema);
  }

  /** For a recipe that must see the headers to choose a schema. It then calls `adopt`. Files are unpacked once. */
  openRaw(files: SourceFile[]): Promise<RawTable[]> {
    this.progress(0, 'Opening the files');
    const key = files.map(({ path }) => path).join('\0');
    const tables = this.opened.get(key) ?? openRawTables(files, this.context);
    this.opened.set(key, tables);
    return tables;
  }

  /** `dateOrder` is one that the kind of file settles. The user's own comes first. */
  adopt(tables: RawTable[], schema: TableSchema, dateOrder?: DateOrder): TableSet {
    const options = { ...this.context.options, dateOrder: this.context.options.dateOrder ?? dateOrder };
    const set = TableSet.of(tables, schema, { ...this.context, options });
    this.sets.push(set);
    return set;
  }

  /** Refuses a `?columns=` or `?types=` that suits no file. Call it when all are open, before looking for columns. */
  checkMappings(): void {
    TableSet.requireMappedColumns(this.sets, this.request.options.columns);
    TableSet.requireDeclaredColumns(this.sets);
  }

  /** A SELECT item that marks each row with the first rule that it fails. */
  dropReasonSql(rules: CleaningRule[]): string {
    const cases = rules.map(({ reason, keeps }) => {
      if (!this.reasons.includes(reason)) this.reasons.push(reason);
      return `WHEN (${keeps}) IS NOT TRUE THEN ${this.reasons.indexOf(reason)}`;
    });
    if (rules.length === 0) return `NULL::INTEGER AS ${dropReason}`;
    const keepsAll = rules.map(({ keeps }) => `(${keeps})`).join(' AND ');
    return `CASE WHEN ${keepsAll} THEN NULL ${cases.join(' ')} END AS ${dropReason}`;
  }

  async store(plan: StorePlan): Promise<Omit<DatasetSummary, 'warnings'>> {
    await this.prepare({ checks: false });
    const kept = await this.copy(plan).catch(async (error: unknown) => {
      // Most files that start plainly are clean, and a check of each beforehand would cost a third more time.
      if (!this.sets.some(({ tables }) => tables.some(({ isDirect }) => isDirect))) throw error;
      await this.prepare({ checks: true });
      return this.copy(plan);
    });
    for (const set of this.sets) set.report();
    const rows = await this.countRows(plan.counted, kept);
    if (kept === 0) {
      const reasons = Object.entries(rows.dropped).map(([reason, count]) => `${reason}: ${count}`);
      throw new NoRowsLeft(
        `No rows are left after cleaning: all ${rows.read} were dropped (${reasons.join('; ')}). Check the columns and their units, or keep the rows with ?clean=false.`,
      );
    }
    this.progress(0.9, 'Profiling the columns');
    const { columns, warnings } = await profileColumns(this.database, this.request.output, kept);
    for (const warning of warnings) this.warnings.add(warning);
    const counted = this.sets.filter(({ tables }) => tables.some((table) => plan.counted.includes(table)));
    this.request.onRead?.({ ...optionsReadBy(plan.counted), ...stated(this.request.options) });
    return { rows, columns: columns.map((column) => withReading(column, counted)) };
  }

  private async prepare({ checks }: { checks: boolean }): Promise<void> {
    const onRows = ({ name }: Table, rows: number) =>
      this.progress(0, `Reading value by value from ${name}: ${rows} rows`);
    for (const set of this.sets) await set.prepare({ checks, onRows });
  }

  /** A COPY has no second output, so each dropped row advances a sequence: counting them costs no second pass. */
  private async copy({ select, columns }: StorePlan): Promise<number> {
    const query = await select();
    for (const i of this.reasons.keys()) await this.database.run(`CREATE OR REPLACE SEQUENCE dropped_${i}`);
    const counters = this.reasons.map((_, i) => `WHEN ${dropReason} = ${i} THEN nextval('dropped_${i}') < 0`);
    const groupRows = Math.min(usualGroupRows, Math.ceil(maxGroupCells / columns.length));
    const { connection } = this.database;
    const report = () => this.progress(0.009 * connection.progress.percentage, 'Reading the rows');
    const timer = setInterval(report, 250);
    try {
      const [[kept]] = await this.database.rows<[bigint]>(
        `COPY (SELECT ${columns.map(identifier).join(', ')} FROM (${query})
           WHERE CASE WHEN ${dropReason} IS NULL THEN true ${counters.join(' ')} END)
         TO ${literal(this.request.output)} (FORMAT parquet, USE_TMP_FILE false, WRITE_BLOOM_FILTER false, ROW_GROUP_SIZE ${groupRows})`,
      );
      return Number(kept);
    } finally {
      clearInterval(timer);
    }
  }

  private async countRows(counted: Table[], kept: number): Promise<DatasetSummary['rows']> {
    const dropped = new Map<string, number>();
    const examples = new Map<string, { file: string; line: number }[]>();
    for (const table of this.sets.flatMap(({ tables }) => tables)) {
      for (const [reason, { count, lines, example }] of table.dropped) {
        this.warnings.add(
          `${count === 1 ? '1 row' : `${count} rows`} of ${quote(table.name)} could not be read: ${example}.`,
        );
        if (!counted.includes(table)) continue;
        dropped.set(reason, (dropped.get(reason) ?? 0) + count);
        const places = lines.map((line) => ({ file: table.name, line }));
        examples.set(reason, [...(examples.get(reason) ?? []), ...places].slice(0, maxExamples));
      }
    }
    for (const [i, reason] of this.reasons.entries()) {
      const [[next]] = await this.database.rows<[bigint]>(`SELECT nextval('dropped_${i}')`);
      if (next > 1n) dropped.set(reason, Number(next) - 1);
    }
    const read = [...dropped.values()].reduce((sum, count) => sum + count, kept);
    return { read, kept, dropped: Object.fromEntries(dropped), examples: Object.fromEntries(examples) };
  }

  private progress(fraction: number, message: string): void {
    this.fraction = Math.max(this.fraction, fraction);
    this.request.onProgress?.(this.fraction, message);
  }
}
