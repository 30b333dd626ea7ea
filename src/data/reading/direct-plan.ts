import type { Cell } from '../values/cell';
import { isMissingCategory } from '../values/missing';
import { unitOf } from '../values/notation';
import { isPlainNumber } from '../values/numbers';
import type { ColumnPlan } from './cell-reader';
import type { RawTable } from '../tables/raw-table';
import { identifier, literal, textSql } from '../tables/sql';
import { categorySql, finiteSql, failSql } from './value-sql';

/** A SELECT of named, typed columns from a file. Files with the same one are read as one list. */
export interface Scan {
  path: string;
  select: (paths: string) => string;
}

/** For a category with few values: what each, as files spell it, becomes. */
export type CommonValues = (plan: ColumnPlan) => Map<string, string | null> | undefined;

const integerType = /^U?(TINYINT|SMALLINT|INTEGER|BIGINT)$/;

const dateFormats: [RegExp, (plan: ColumnPlan) => string | false][] = [
  [/^\d{4}-\d\d-\d\d/, () => '%Y-%m-%d'],
  [/^\d{8}$/, () => '%Y%m%d'],
  [/^\d\d?\/\d\d?\/\d{4}/, ({ order }) => order !== 'ymd' && (order === 'mdy' ? '%m/%d/%Y' : '%d/%m/%Y')],
];
const timeFormats: [RegExp, string][] = [
  [/^$/, ''],
  [/^ \d\d?:\d\d$/, ' %H:%M'],
  [/^ \d\d?:\d\d:\d\d$/, ' %H:%M:%S'],
  [/^T\d\d:\d\d:\d\d$/, 'T%H:%M:%S'],
  [/^ \d\d:\d\d:\d\d\.\d{1,6}$/, ' %H:%M:%S.%f'],
  [/^T\d\d:\d\d:\d\d\.\d{1,6}$/, 'T%H:%M:%S.%f'],
  [/^ \d\d?:\d\d:\d\d [AP]M$/, ' %I:%M:%S %p'],
];

function strptimeFormat(text: string, plan: ColumnPlan): string | undefined {
  for (const [pattern, formatFor] of dateFormats) {
    const date = pattern.test(text) && formatFor(plan);
    const time = date && timeFormats.find(([shape]) => shape.test(text.replace(pattern, '')));
    if (time) return date + time[1];
  }
  return undefined;
}

function numberSql(column: string, type: string, texts: string[], { mark }: ColumnPlan): string | undefined {
  if (type === 'DOUBLE') return finiteSql(column);
  // By way of text, the float nearest 2.1 becomes the double nearest 2.1, as it does in a CSV file.
  if (type === 'FLOAT' || type.startsWith('DECIMAL')) return finiteSql(`${column}::VARCHAR::DOUBLE`);
  if (integerType.test(type)) return `${column}::DOUBLE`;
  return mark === 'point' && texts.every(isPlainNumber)
    ? finiteSql(`${textSql(column, type)}::DOUBLE`)
    : undefined;
}

const clockDuration = /^[0-9]{1,4}:[0-5][0-9]:[0-5][0-9]$/;

function clockDurationSql(column: string): string {
  const isClock = `regexp_matches(${column}, ${literal(clockDuration.source)})`;
  return `CASE WHEN ${isClock} THEN epoch(${column}::INTERVAL) WHEN ${column} IS NOT NULL THEN ${failSql} END`;
}

function codedNumberSql(column: string, texts: string[], { mark, codes }: ColumnPlan): string | undefined {
  const plain = texts.map((text) => codes!.plain(text.trim()));
  if (mark !== 'point' || !plain.every((text) => text === '' || isPlainNumber(text))) return undefined;
  const rewritten = `nullif(${codes!.sql!(`trim(${column})`)}, '')::DOUBLE`;
  return finiteSql(`coalesce(TRY_CAST(${column} AS DOUBLE), ${rewritten})`);
}

function dateTimeSql(column: string, type: string, texts: string[], plan: ColumnPlan): string | undefined {
  if (type === 'TIMESTAMP WITH TIME ZONE') return `timezone(${literal(plan.timeZone ?? 'UTC')}, ${column})`;
  if (/^(DATE|TIMESTAMP)/.test(type)) return `${column}::TIMESTAMP`;
  const formats = new Set(texts.map((text) => strptimeFormat(text, plan)));
  if (formats.has(undefined)) return undefined;
  const list = [...(formats as Set<string>)].sort().map(literal).join(', ') || `'%Y-%m-%d %H:%M:%S'`;
  const text = textSql(column, type);
  const strict = `strptime(${text}, [${list}])`;
  if (!list.startsWith(`'%Y`)) return strict;
  // A cast is three times as fast. It would ignore an offset, but a full date and time of this length has none.
  return `CASE WHEN strlen(${text}) = 19 THEN ${text}::TIMESTAMP ELSE ${strict} END`;
}

/**
 * A query that reads a whole file as its first rows suggest, and fails on any value that it cannot read exactly as
 * `cellReader` would, but for those that `checkedSql` finds. Undefined if the first rows already hold such a value.
 */
export function planScan(table: RawTable, plans: ColumnPlan[], commonValues: CommonValues): Scan | undefined {
  const { direct, sample, header } = table;
  if (!direct || sample.some(({ fault }) => fault)) return undefined;
  const constants = direct.constants ?? [];
  const width = header.length - constants.length;
  const types = table.types?.slice() ?? Array<string>(width).fill('VARCHAR');
  const missing = new Set(['']);

  function textsOf({ position }: ColumnPlan): string[] {
    const texts = sample
      .map(({ cells }): Cell => cells[position])
      .filter((cell) => cell !== null)
      .map(String);
    if (table.types || position >= width) return texts;
    for (const text of texts) if (isMissingCategory(text.trim())) missing.add(text);
    return texts.filter((text) => !missing.has(text));
  }
  function valueSql(plan: ColumnPlan): string | undefined {
    const constant = constants[plan.position - width];
    const column =
      constant === undefined
        ? `c${plan.position}`
        : `${constant === null ? 'NULL' : literal(constant)}::VARCHAR`;
    const type = types[plan.position] ?? 'VARCHAR';
    if (plan.type === 'category') return categorySql(textSql(column, type), commonValues(plan), plan);
    if (plan.type === 'datetime') return dateTimeSql(column, type, textsOf(plan), plan);
    if (plan.notation.clockHours || (plan.typedUnit && plan.typedUnit !== unitOf(plan.notation)))
      return undefined;
    if (plan.notation.unit === 's' && type === 'VARCHAR') {
      const texts = textsOf(plan);
      if (texts.length > 0 && texts.every((text) => clockDuration.test(text)))
        return clockDurationSql(column);
    }
    if (plan.codes?.sql && type === 'VARCHAR') return codedNumberSql(column, textsOf(plan), plan);
    const sql = numberSql(column, type, textsOf(plan), plan);
    if (!sql || table.types || constant !== undefined) {
      // An integer that a double cannot hold is an identifier, which a closer look will find.
      return sql && type.endsWith('BIGINT') && !plan.typedUnit
        ? `CASE WHEN ${column} NOT BETWEEN ${-(2 ** 53)} AND ${2 ** 53} THEN ${failSql} ELSE ${sql} END`
        : sql;
    }
    types[plan.position] = 'DOUBLE';
    return column;
  }

  const values = plans.map(valueSql);
  if (values.includes(undefined)) return undefined;
  const columns = plans.map(({ name }, i) => `${values[i]} AS ${identifier(name)}`).join(', ');
  const blank = types.map((_, column) => `c${column} IS NULL`).join(' AND ');
  const filter = table.types ? '' : `WHERE CASE WHEN ${blank} THEN ${failSql} ELSE true END`;
  return {
    path: direct.path,
    select: (paths) =>
      `SELECT ${columns} FROM ${direct.relation(paths, types, [...missing].sort())} ${filter}`,
  };
}
