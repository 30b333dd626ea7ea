import { isObject, type JsonObject } from './json-items';

/** The names under which APIs and libraries give their rows. */
const rowKeys =
  /^(rows|data|items|records|results?|values?|instances|dataframe_records|features|hits|entries|content)$/i;
const MAX_WRAPPER_DEPTH = 4;
const integerKey = /^(0|[1-9]\d*)$/;
/** What pandas writes for a row's label: a count, a time since 1970, or a date. */
const indexLabel = /^(-?\d+|\d{4}-\d\d-\d\d.*)$/;

interface Found {
  rows: unknown[];
  /** Whether it stands under one of `rowKeys`. */
  isNamed: boolean;
}

/** pandas' "split" layout, as rows. A repeated name needs the header of a grid. */
function splitRows({ columns, data }: JsonObject): unknown[] | undefined {
  if (!Array.isArray(columns) || !Array.isArray(data) || !Array.isArray(data[0])) return undefined;
  const names = columns.map(String);
  const isEven = data.every((row) => Array.isArray(row) && row.length === names.length);
  if (!isEven || new Set(names).size < names.length) return [columns, ...(data as unknown[])];
  return (data as unknown[][]).map((row) => Object.fromEntries(names.map((name, i) => [name, row[i]])));
}

/** pandas' "table" layout, without the index that it adds. */
function schemaRows({ schema, data }: JsonObject): unknown[] | undefined {
  if (!isObject(schema) || !Array.isArray(schema.fields) || !Array.isArray(data)) return undefined;
  if (String(schema.primaryKey) !== 'index') return data as unknown[];
  return data.map((row: unknown) =>
    isObject(row) ? Object.fromEntries(Object.entries(row).filter(([name]) => name !== 'index')) : row,
  );
}

function findLists(object: JsonObject, depth: number): Found[] {
  const rows = splitRows(object) ?? schemaRows(object);
  if (rows) return [{ rows, isNamed: true }];
  return Object.entries(object).flatMap(([key, value]): Found[] => {
    const isNamed = rowKeys.test(key);
    if (isObject(value)) return depth < MAX_WRAPPER_DEPTH ? findLists(value, depth + 1) : [];
    const isList = Array.isArray(value) && (isObject(value[0]) || (isNamed && Array.isArray(value[0])));
    // Deeper down, a list under any other name is more likely a field of the one row.
    return isList && (isNamed || depth === 1) ? [{ rows: value as unknown[], isNamed }] : [];
  });
}

const cellCount = ({ rows }: Found): number => rows.length * Object.keys(rows[0] ?? {}).length;

/** How many of the lists mix numbers, text and truth values. A column seldom does, and a row often. */
function countMixed(lists: unknown[][]): number {
  return lists.filter((list) => new Set(list.flatMap((cell) => (cell === null ? [] : typeof cell))).size > 1)
    .length;
}

/** Whether the outer keys are the rows' labels, as in pandas' "index" layout, and not the columns' names. */
function hasRowsOutside(table: Record<string, JsonObject>, outer: string[], inner: string[]): boolean {
  const [outerIsIndex, innerIsIndex] = [outer, inner].map((keys) =>
    keys.every((key) => indexLabel.test(key)),
  );
  if (outerIsIndex !== innerIsIndex) return outerIsIndex;
  const byOuter = countMixed(outer.map((key) => Object.values(table[key])));
  const byInner = countMixed(inner.map((key) => outer.map((other) => table[other][key] ?? null)));
  if (byOuter > 0 !== byInner > 0) return byOuter > 0;
  return !innerIsIndex && outer.length > inner.length;
}

/** JavaScript sorts keys that are integers, and the rows of a shuffled frame must keep their order. */
function inWrittenOrder(keys: string[], text: string): string[] {
  if (!keys.every((key) => integerKey.test(key))) return keys;
  const wanted = new Set(keys);
  const written = new Set<string>();
  for (const [, key] of text.matchAll(/[{,]\s*"(\d+)"\s*:/g)) {
    if (wanted.has(key) && written.add(key).size === wanted.size) return [...written];
  }
  return keys;
}

/** Columns as arrays, and pandas' "columns" and "index" layouts. Undefined if the object is no such table. */
function keyedRows(object: JsonObject, text: string): unknown[] | undefined {
  const values = Object.values(object);
  if (values.length === 0 || !values.every((value) => typeof value === 'object' && value !== null))
    return undefined;
  const table = object as Record<string, JsonObject>;
  const outer = Object.keys(table);
  const inner = [...new Set(values.flatMap((value) => Object.keys(value)))];
  const [first, ...others] = Object.values(table);
  if (
    others.length > 0 &&
    !others.some((other) => Object.keys(other).some((key) => Object.hasOwn(first, key)))
  )
    return undefined;
  if (!Array.isArray(first) && hasRowsOutside(table, outer, inner))
    return inWrittenOrder(outer, text).map((row) => table[row]);
  return (Array.isArray(first) ? inner : inWrittenOrder(inner, text)).map((row) =>
    Object.fromEntries(outer.map((name) => [name, table[name][row]])),
  );
}

/**
 * The rows in a file's only object, whose `text` is given too. Of several lists, as in an API's reply with its
 * links, the rows are the one with a usual name or else the largest. An object that holds no table is itself a row.
 */
export function rowsInObject(object: JsonObject, text: string): { rows: unknown[]; otherLists: number } {
  const lists = findLists(object, 1).sort(
    (a, b) => Number(b.isNamed) - Number(a.isNamed) || cellCount(b) - cellCount(a),
  );
  if (lists.length > 0) return { rows: lists[0].rows, otherLists: lists.length - 1 };
  const [[key, only] = [], ...others] = Object.entries(object);
  const isWrapper = others.length === 0 && /^(inputs|input_data|data)$/.test(key ?? '') && isObject(only);
  const wrapped = isWrapper && Object.values(only).every(Array.isArray) ? keyedRows(only, text) : undefined;
  return { rows: wrapped ?? keyedRows(object, text) ?? [object], otherLists: 0 };
}
