import { isMissingCategory } from '../values/missing';
import { unitOf } from '../values/notation';
import { isPlainNumber } from '../values/numbers';
import type { ColumnPlan } from './cell-reader';
import { columnSql, type RawTable } from '../tables/raw-table';
import { failSql, identifier, literal, repeatsHeaderSql, textSql } from '../tables/sql';
import { isUnstorableSql, categorySql, finiteSql } from './value-sql';

/** A SELECT of named, typed columns from a file. Files with the same one are read as one list. */
export interface Scan {
  path: string;
  select: (paths: string) => string;
}

/** For a category with few values: what each, as files spell it, becomes. */
export type CommonValues = (plan: ColumnPlan) => Map<string, string | null> | undefined;

/** A row that lacks this many numbers is likely to be blank. */
const MANY_NUMBERS = 5;

/** No file's column has this name, since theirs are trimmed. */
const hasOddText = identifier(' odd');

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

function numberSql(
  column: string,
  type: string,
  texts: string[],
  { mark, typedUnit }: ColumnPlan,
): string | undefined {
  if (type === 'DOUBLE') return finiteSql(column);
  // By way of text, the float nearest 2.1 becomes the double nearest 2.1, as it does in a CSV file.
  if (type === 'FLOAT' || type.startsWith('DECIMAL')) return finiteSql(`${column}::VARCHAR::DOUBLE`);
  // An integer that a double cannot hold is an identifier, which a closer look will find.
  if (type.endsWith('BIGINT') && !typedUnit)
    return `CASE WHEN ${column} NOT BETWEEN ${-(2 ** 53)} AND ${2 ** 53} THEN ${failSql} ELSE ${column}::DOUBLE END`;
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

/** The ways in which the first rows of a text file spell a missing value. */
function missingSpellingsOf({ sample, types }: RawTable): string[] {
  const texts = types ? [] : sample.flatMap(({ cells }) => cells.map((cell) => String(cell ?? '')));
  return [...new Set(['', ...texts.filter((text) => isMissingCategory(text.trim()))])].sort();
}

function quantitySql(column: string, type: string, texts: string[], plan: ColumnPlan): string | undefined {
  if (plan.type === 'datetime') return dateTimeSql(column, type, texts, plan);
  if (plan.notation.clockHours || (plan.typedUnit && plan.typedUnit !== unitOf(plan.notation)))
    return undefined;
  if (type === 'VARCHAR') {
    const areClocks =
      plan.notation.unit === 's' && texts.length > 0 && texts.every((text) => clockDuration.test(text));
    if (areClocks) return clockDurationSql(column);
    if (plan.codes?.sql) return codedNumberSql(column, texts, plan);
  }
  return numberSql(column, type, texts, plan);
}

/**
 * Whether a line has only separators, or repeats the header. DuckDB checks the bytes of the columns that this reads, and
 * is quicker without those of text.
 */
function isNoRowSql({ header, direct }: RawTable, types: string[]): string {
  const numbers = [...types.keys()].filter((column) => types[column] === 'DOUBLE');
  const read = direct?.isAscii && numbers.length >= MANY_NUMBERS ? numbers : [...types.keys()];
  const isBlank = read.map((column) => `c${column} IS NULL`).join(' AND ');
  // Where there is a column of numbers, its name fails as one.
  return numbers.length > 0 ? isBlank : `${isBlank} OR ${repeatsHeaderSql(header.slice(0, types.length))}`;
}

/**
 * A query that reads a whole file as its first rows suggest, and fails at anything that it would not read exactly as
 * `cellReader` does. Undefined if those rows already need more care.
 */
export function planScan(table: RawTable, plans: ColumnPlan[], commonValues: CommonValues): Scan | undefined {
  const { direct, sample, header } = table;
  if (!direct || sample.some(({ fault }) => fault)) return undefined;
  const constants = direct.constants ?? [];
  const width = header.length - constants.length;
  const types = table.types?.slice() ?? Array<string>(width).fill('VARCHAR');
  const missing = missingSpellingsOf(table);

  function valueSql(plan: ColumnPlan): string | undefined {
    const { position } = plan;
    const isText = !table.types && position < width;
    const [column, type] = [columnSql(table, position), types[position] ?? 'VARCHAR'];
    if (plan.type === 'category') return categorySql(textSql(column, type), commonValues(plan), plan);
    const texts = sample
      .flatMap(({ cells }) => (cells[position] === null ? [] : String(cells[position])))
      .filter((text) => !isText || !missing.includes(text));
    const sql = quantitySql(column, type, texts, plan);
    if (!isText || sql !== finiteSql(`${column}::DOUBLE`)) return sql;
    // The reader of CSV makes plain numbers faster than a cast of its text does.
    types[position] = 'DOUBLE';
    return column;
  }

  const values = plans.map(valueSql);
  if (!values.every((value) => value !== undefined)) return undefined;
  const oddTexts = table.types ? [] : [isNoRowSql(table, types)];
  const oddValues = plans.flatMap(({ name, type, mayHoldCodes, position }, i) => {
    if (type === 'category') return [];
    if (!mayHoldCodes || table.types || types[position] !== 'DOUBLE')
      return isUnstorableSql(identifier(name), type);
    if (mayHoldCodes === 'padded') {
      oddTexts.push(`${values[i]} BETWEEN '00' AND '0:'`);
      [types[position], values[i]] = ['VARCHAR', `${values[i]}::DOUBLE`];
    }
    // A code may have more digits than a double holds. DuckDB sorts NaN above every number.
    return `abs(${identifier(name)}) >= 1e15`;
  });
  const columns = plans.map(({ name }, i) => `${values[i]} AS ${identifier(name)}`).join(', ');
  return {
    path: direct.path,
    select: (paths) => `SELECT * EXCLUDE ${hasOddText}
      FROM (SELECT ${columns}, ${oddTexts.join(' OR ') || 'false'} AS ${hasOddText} FROM ${direct.relation(paths, types, missing)})
      WHERE CASE WHEN ${[hasOddText, ...oddValues].join(' OR ')} THEN ${failSql} ELSE true END`,
  };
}
