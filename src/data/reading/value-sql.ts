import { fractionPattern, smallestRespelledFraction, wholeNumberPattern } from '../values/categories';
import type { ColumnType } from '../values/cell';
import { missingSpellings } from '../values/missing';
import { failSql, literal } from '../tables/sql';
import type { ColumnPlan } from './cell-reader';

/** What JavaScript's `trim` removes. */
const space = String.raw`[\s\x0b\pZ\x{feff}]`;

type CategoryPlan = Pick<ColumnPlan, 'spellings' | 'literal'>;

/** What `cellReader` does to a category, in SQL. */
function anyCategorySql(text: string, plan: CategoryPlan): string {
  const { spellings } = plan;
  const whole = literal(wholeNumberPattern);
  const respelled = `
    WHEN regexp_matches(t, ${whole}) THEN regexp_replace(regexp_replace(t, ${whole}, '\\1\\2'), '^-0$', '0')
    WHEN regexp_matches(t, ${literal(fractionPattern)}) AND abs(TRY_CAST(t AS DOUBLE)) >= ${smallestRespelledFraction}
      THEN regexp_replace(t::DOUBLE::VARCHAR, '\\.0$', '')`;
  const missing = plan.literal === 'all' ? [''] : missingSpellings;
  const category = `CASE
    WHEN lower(t) IN (${missing.map(literal).join(', ')}) THEN NULL
    WHEN lower(t) IN ('true', 'false') THEN lower(t) ${plan.literal ? '' : respelled}
    ELSE replace(nfc_normalize(t), chr(160), ' ') END`;
  // A list of one is SQL's way to name a value inside an expression.
  const bind = (value: string, name: string, body: string) =>
    `list_transform([${value}], lambda ${name}: ${body})[1]`;
  const parsed = bind(`regexp_replace(${text}, '^${space}+|${space}+$', '', 'g')`, 't', category);
  if (!spellings) return parsed;
  const cases = [...spellings].map(([from, to]) => `WHEN ${literal(from)} THEN ${literal(to)}`);
  return bind(parsed, 's', `CASE lower(s) ${cases.join(' ')} ELSE s END`);
}

/** Text that is its own category at a glance: ASCII, not padded, too long to mean missing, and no number. */
const longWord = String.raw`^[!-~]*[A-Za-z][ -~]*[!-~]$`;
/** An airport's or an airline's code. Three of these mean missing. */
const shortCode = '^[A-Z0-9][A-Z]{1,2}$|^[A-Z][0-9]$';

/**
 * Text as a category. The general form is slow, so shortcuts come first: `common` gives the categories of a column's
 * few usual values, and a column with many is tried as plain integers, long words or short codes.
 */
export function categorySql(
  text: string,
  common: Map<string, string | null> | undefined,
  plan: CategoryPlan = {},
): string {
  const { spellings } = plan;
  const shortcuts = [...(common ?? [])].map(
    ([from, to]) => `WHEN ${text} = ${literal(from)} THEN ${to === null ? 'NULL' : literal(to)}`,
  );
  const plainInteger = `WHEN TRY_CAST(${text} AS INTEGER)::VARCHAR = ${text} THEN ${text}`;
  if (spellings) {
    // The general form costs much for each chunk of rows that needs it, and most chunks have a rare code.
    const codes = [...spellings].filter(
      ([from]) => String(Number.parseInt(from)) === from && !common?.has(from),
    );
    shortcuts.push(
      ...codes.map(([from, to]) => `WHEN ${text} = ${literal(from)} THEN ${literal(to)}`),
      plainInteger,
    );
  } else {
    shortcuts.push(
      `WHEN strlen(${text}) > 7 AND regexp_matches(${text}, '${longWord}') THEN ${text}`,
      plainInteger,
      `WHEN regexp_matches(${text}, '${shortCode}') AND ${text} NOT IN ('NA', 'NAN', 'NAT') THEN ${text}`,
    );
  }
  return `CASE ${shortcuts.join(' ')} WHEN ${text} IS NOT NULL THEN ${anyCategorySql(text, plan)} END`;
}

/** A double as stored: NaN is missing, and an infinity must be counted, value by value. */
export function finiteSql(double: string): string {
  return `CASE WHEN isfinite(${double}) THEN ${double} WHEN isinf(${double}) THEN ${failSql} END`;
}

/** Whether a value cannot be stored. DuckDB reads "inf", "NaN" and the year "13" without complaint. */
export function isUnstorableSql(value: string, type: Exclude<ColumnType, 'category'>): string {
  return type === 'number'
    ? `NOT isfinite(${value})`
    : `${value} NOT BETWEEN '1000-01-01' AND '9999-12-31 23:59:59'`;
}
