import { InvalidInput, quote, quoteAll, Unprocessable } from '../../common/errors';
import type { ColumnType } from '../values/cell';
import type { Notation } from '../values/notation';
import { nameKey } from '../values/names';
import { cellReader } from './cell-reader';
import { nameColumns, requireColumnCount, requireMappedColumns } from '../tables/column-names';
import type { CommonValues } from './direct-plan';
import type { RawTable, ReadContext } from '../tables/raw-table';
import { matchNames, typeAmong } from '../tables/declared-types';
import { pathLiteral } from '../tables/sql';
import { notationOf, notationWarnings, type ReadColumn } from './column-notation';
import { type Inference, inferType, mayHoldDates, scaleOf, unitOfNumbers } from './infer-type';
import type { ColumnSurvey } from './survey';
import { type Reading, Table, type TableSchema } from './table';

const maxCommonValues = 8;
const maxExamples = 5;

/** Neighbours with the same key, in order. */
export function runsOf<T>(items: T[], keyOf: (item: T) => string): T[][] {
  const runs: T[][] = [];
  let previous: string | undefined;
  for (const item of items) {
    const key = keyOf(item);
    if (key === previous) runs.at(-1)!.push(item);
    else runs.push([item]);
    previous = key;
  }
  return runs;
}

/** The rows of several queries, in order. A column that one lacks is NULL there. */
export function unionSql(selects: string[]): string {
  return selects.map((select) => `(${select})`).join(' UNION ALL BY NAME ');
}

/** The readable rows of some tables, in order, under the recipe's names. Valid only inside `Ingestion.store`. */
export function selectSql(tables: Table[]): string {
  const runs = runsOf(
    tables.map((table) => table.scan!),
    (scan) => scan.select(''),
  );
  return unionSql(
    runs.map((scans) => scans[0].select(`[${scans.map(({ path }) => pathLiteral(path)).join(', ')}]`)),
  );
}

/** Names that differ between files only in case or punctuation take the first file's spelling. */
function sharedNamer(schema: TableSchema, known: Set<string>, raw: RawTable): (given: string) => string {
  const own = new Set(raw.header);
  const byKey = new Map([...known].reverse().map((name) => [nameKey(name), name]));
  const byCase = new Map([...known].map((name) => [name.toLowerCase(), name]));
  return (given) => {
    const name = schema.columnName(given);
    if (known.has(name)) return name;
    const earlier = byCase.get(name.toLowerCase()) ?? byKey.get(nameKey(name));
    return earlier === undefined || own.has(earlier) ? name : earlier;
  };
}

/** The files of one kind in a dataset. A column has one name and one type in all of them. */
export class TableSet {
  private constructor(
    readonly tables: Table[],
    /** Every file's columns, in the order in which they first appear. */
    readonly columns: string[],
    private readonly schema: TableSchema,
    private readonly context: ReadContext,
  ) {}

  static of(all: RawTable[], schema: TableSchema, given: ReadContext): TableSet {
    const context = {
      ...given,
      types:
        given.types &&
        matchNames(
          given.types,
          all.flatMap(({ header }) => header),
        ),
    };
    const raws = all.filter(({ sample }) => sample.length > 0);
    const empty = quoteAll(
      all.filter(({ sample }) => sample.length === 0).map(({ name }) => name),
      5,
    );
    if (raws.length === 0)
      throw new Unprocessable(`There is a header but no rows in ${empty}. Send at least one row.`);
    if (empty) context.warnings.add(`Files with no rows were skipped: ${empty}.`);
    const known = new Set<string>();
    const isUsed = (name: string) => schema.others === 'infer' || schema.types.has(name);
    const tables = raws.map((raw) => {
      const table = new Table(
        raw,
        nameColumns(raw, sharedNamer(schema, known, raw), context, isUsed),
        schema,
        context,
      );
      for (const name of table.columns) known.add(name);
      requireColumnCount(raw.name, known.size, context.limits);
      return table;
    });
    return new TableSet(tables, [...known], schema, context);
  }

  static requireMappedColumns(sets: TableSet[], option: string | undefined): void {
    requireMappedColumns(
      sets.flatMap(({ tables }) => tables.map(({ raw }) => raw)),
      option,
    );
  }

  /** Refuses a `?types=` that names no column, or gives one of a recipe's own columns another type. */
  static requireDeclaredColumns(sets: TableSet[]): void {
    const tables = sets.flatMap((set) => set.tables);
    for (const [index, [given, , mark]] of (sets[0].context.types ?? []).entries()) {
      const named = sets.flatMap((set) => set.columnsDeclaredBy(index));
      if (named.length === 0 && mark !== 'if-present')
        throw InvalidInput.about(
          'types',
          `?types= names ${quote(given)}, but there is no such column. Found: ${quoteAll(tables[0].columns)}.`,
        );
      for (const { name, own, declared } of named) {
        if (own === undefined || own === declared) continue;
        throw InvalidInput.about(
          'types',
          `The recipe knows ${quote(name)} as a ${own}. To give it another type, add ?recipe=table.`,
        );
      }
    }
  }

  /** Surveys every file, decides each column's type, and gives every table its scan. */
  async prepare(options: Omit<Reading, 'commonValues'>): Promise<void> {
    const reading = { ...options, commonValues: this.commonValues() };
    const inferTypes = () => new Map(this.columns.map((name) => [name, this.infer(name)]));
    const expected = inferTypes();
    for (const table of this.tables) await table.survey(expected, reading);
    const types = inferTypes();
    for (const table of this.tables) await table.read(types, reading);
  }

  /** Raises what the files left in doubt, once they have been read. */
  report(): void {
    for (const table of this.tables) table.report();
    const { warnings, options } = this.context;
    for (const name of this.columns) {
      for (const warning of notationWarnings(this.readingsOf(name), options)) warnings.add(warning);
      if (this.schema.types.has(name) || this.declaredType(name)) continue;
      const { type, exception } = this.infer(name);
      const column = `Column ${quote(name)}`;
      if (type !== 'datetime' && mayHoldDates(this.surveysOf(name)))
        warnings.add(
          `${column} was read as ${type === 'number' ? 'numbers' : 'text'}, but may hold dates. If so, add ?types=${name}:datetime.`,
        );
      else if (exception !== undefined)
        warnings.add(
          `${column} holds mostly numbers or dates, but also ${exception}, so it is a category. If that means missing, add it to ?missing=, or give the type with ?types=.`,
        );
    }
  }

  /** How the files wrote a column, once `prepare` has run. */
  notationOf(name: string): Notation | undefined {
    const table = this.tables.find((each) => each.has(name));
    if (!table) return undefined;
    const position = table.positions.get(name)!;
    const [trimmed, written] = [
      table.raw.header[position],
      (table.raw.writtenHeader ?? table.raw.header)[position],
    ];
    const isOwnName = this.schema.columnName(trimmed.normalize('NFC')) === name;
    const header = isOwnName || trimmed === '' || this.columns.includes(written) ? undefined : written;
    return notationOf(this.readingsOf(name), this.context.options, header);
  }

  /** The cells of a column that were read as missing, though they were not. */
  straysOf(
    name: string,
  ): { count: number; examples: { file: string; line: number; value: string }[] } | undefined {
    const found = this.tables.flatMap((table) => {
      const strays = table.readingOf(name)?.strays;
      return strays
        ? { count: strays.count, examples: strays.examples.map((each) => ({ file: table.name, ...each })) }
        : [];
    });
    if (found.length === 0) return undefined;
    return {
      count: found.reduce((sum, { count }) => sum + count, 0),
      examples: found.flatMap(({ examples }) => examples).slice(0, maxExamples),
    };
  }

  private columnsDeclaredBy(index: number) {
    const declaration = this.context.types![index];
    return this.tables.flatMap(({ positions, raw }) =>
      [...positions]
        .filter(([name, position]) => typeAmong([declaration], name, raw.header[position]))
        .map(([name]) => ({ name, own: this.schema.types.get(name), declared: declaration[1] })),
    );
  }

  private surveysOf(name: string): ColumnSurvey[] {
    return this.tables.flatMap((table) => table.surveyOf(name) ?? []);
  }

  private declaredType(name: string): ColumnType | undefined {
    return this.tables.map((table) => table.declaredType(name)).find(Boolean);
  }

  private readingsOf(name: string): ReadColumn[] {
    return this.tables.flatMap((table) => table.readingOf(name) ?? []);
  }

  private infer(name: string): Inference {
    const surveys = this.surveysOf(name);
    const own = this.schema.types.get(name);
    const type = own ?? this.declaredType(name);
    if (!type) return inferType(surveys);
    if (type !== 'number') return { type };
    return { type, unit: own ? (this.schema.units?.get(name) ?? scaleOf(surveys)) : unitOfNumbers(surveys) };
  }

  /** From the first rows of all the files together, so that like files get the same scan. */
  private commonValues(): CommonValues {
    const found = new Map<string, ReturnType<CommonValues>>();
    return (plan) => {
      const key = `${plan.literal}:${plan.name}`;
      if (found.has(key)) return found.get(key);
      const counts = new Map<string, number>();
      let total = 0;
      for (const { raw, positions } of this.tables) {
        for (const { cells } of raw.sample) {
          const cell = cells[positions.get(plan.name) ?? -1];
          if (cell === null || cell === undefined || cell === '') continue;
          // DuckDB writes the double 1 as "1.0".
          const isDouble = raw.types?.[positions.get(plan.name)!] === 'DOUBLE' && Number.isInteger(cell);
          const text = isDouble ? `${cell}.0` : String(cell);
          counts.set(text, (counts.get(text) ?? 0) + 1);
          total++;
        }
      }
      const top = [...counts].sort((a, b) => b[1] - a[1]).slice(0, maxCommonValues);
      const read = cellReader(plan, this.context);
      const covers = top.reduce((sum, [, count]) => sum + count, 0) > total / 2;
      found.set(key, covers ? new Map(top.map(([text]) => [text, read(text) as string | null])) : undefined);
      return found.get(key);
    };
  }
}
