import { InvalidInput, quote, quoteAll } from '../common/errors';
import { columnRows, objectRows, rowsOfColumns, type Row, type RowSource } from './row-source';

const SHAPES =
  'Send one row such as {"fare_amount": 10.5, ...}, an array of rows, or {"rows": [...]}. MLflow\'s "dataframe_records", "dataframe_split", "instances" and "inputs", and Azure ML\'s "input_data", work too.';

function isObject(value: unknown): value is Row {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

const isList = (value: unknown): value is unknown[] => Array.isArray(value);

/** `field` is where the rows are in the request. */
function listedRows(rows: unknown, field: string): RowSource {
  if (!isList(rows)) throw InvalidInput.about(field, `"${field}" must be an array of objects.`);
  if (isList(rows[0])) return positionalRows(rows, field);
  const row = rows.findIndex((candidate) => !isObject(candidate));
  if (row < 0) return objectRows(rows as Row[]);
  const message = `Row ${row} must be an object of values by column name, such as {"fare_amount": 10.5}.`;
  throw new InvalidInput(message, [{ row, field, message }]);
}

function requireWidth(data: unknown[], width: number, field: string, columns: string): unknown[][] {
  const uneven = data.findIndex((row) => !isList(row) || row.length !== width);
  if (uneven < 0) return data as unknown[][];
  const row = data[uneven];
  throw InvalidInput.about(
    field,
    isList(row)
      ? `Row ${uneven} has ${row.length} values for ${columns}.`
      : `Row ${uneven} must be an array.`,
  );
}

/** Rows with no names, whose values are the model's features in order. A plain list is one feature's values. */
export function positionalRows(data: unknown[], field: string): RowSource {
  const rows = data.some(isList) ? data : data.map((cell) => [cell]);
  return {
    length: rows.length,
    isPositional: true,
    bind(decoder) {
      const names = decoder.absentFeatures(() => false).map((feature) => feature.field);
      const even = requireWidth(
        rows,
        names.length,
        field,
        `the model's ${names.length} features: ${quoteAll(names)}`,
      );
      const slots = names.map((name) => decoder.slotOf(name));
      return (row, cells) => {
        cells.fill(undefined);
        for (let i = 0; i < slots.length; i++) cells[slots[i]] = even[row][i];
      };
    },
  };
}

/** pandas' "split" layout. A frame with no names has the columns 0, 1 and so on. */
function splitRows(split: unknown, field: string): RowSource {
  const { columns, data } = isObject(split) ? split : ({} as Row);
  if (!isList(data)) throw InvalidInput.about(`${field}.data`, `"${field}.data" must be an array of rows.`);
  if (columns === undefined || columns === null) return positionalRows(data, `${field}.data`);
  if (!isList(columns) || columns.some((name) => typeof name !== 'string' && typeof name !== 'number')) {
    throw InvalidInput.about(`${field}.columns`, `"${field}.columns" must be an array of names.`);
  }
  const rows = requireWidth(data, columns.length, `${field}.data`, `${columns.length} columns`);
  const byName = new Map<string, unknown[]>();
  columns.map(String).forEach((name, position) => {
    if (byName.has(name))
      throw InvalidInput.about(`${field}.columns`, `The column ${quote(name)} is listed twice.`);
    byName.set(
      name,
      rows.map((row) => row[position]),
    );
  });
  const named = columnRows(rows.length, byName);
  if (columns.length === 0 || columns.some((name, position) => name !== position)) return named;
  const unnamed = positionalRows(rows, `${field}.data`);
  return {
    length: rows.length,
    isPositional: true,
    bind: (decoder) => (decoder.slotOf('0') < 0 ? unnamed : named).bind(decoder),
  };
}

function cellOf(values: unknown, row: number): unknown {
  const cell = isList(values) ? values[row] : values;
  return isList(cell) && cell.length === 1 ? cell[0] : cell;
}

/** `{"a": [1, 2], "b": [3, 4]}`. A lone value stands for every row, and `[[1], [2]]` is a column too. */
function columnLists(columns: Row, field: string): RowSource {
  const first = Object.entries(columns).find(([, values]) => isList(values)) as
    [string, unknown[]] | undefined;
  if (!first) return objectRows([columns]);
  const { length } = first[1];
  const byName = new Map(Object.entries(columns));
  for (const [name, values] of byName) {
    if (isList(values) && values.length !== length) {
      throw InvalidInput.about(
        field,
        `${quote(name)} has ${values.length} values, and ${quote(first[0])} has ${length}.`,
      );
    }
  }
  return rowsOfColumns(length, byName, cellOf);
}

const isSplit = (object: Row): boolean =>
  isList(object.data) && (isList(object.columns) || isList(object.data[0]));

/** What TensorFlow Serving's `instances` and `inputs`, and Azure ML's `input_data`, may hold. */
function anyRows(value: unknown, field: string): RowSource {
  if (isObject(value)) return isSplit(value) ? splitRows(value, field) : columnLists(value, field);
  return isList(value) && !value.some(isObject) && value.length > 0
    ? positionalRows(value, field)
    : listedRows(value, field);
}

const envelopes: [string, (value: unknown, field: string) => RowSource][] = [
  ['rows', listedRows],
  ['dataframe_records', listedRows],
  ['instances', anyRows],
  ['dataframe_split', splitRows],
  ['inputs', anyRows],
  ['input_data', anyRows],
];

export const envelopeKeys = envelopes.map(([key]) => key);

/** An object that gives the model nothing at all was more likely meant as an envelope. */
function loneRow(row: Row): RowSource {
  const rows = objectRows([row]);
  return {
    length: 1,
    isLoneRow: true,
    cellAt: rows.cellAt,
    bind(decoder) {
      for (const field in row) if (decoder.slotOf(field) >= 0) return rows.bind(decoder);
      const envelope = envelopeKeys.find((key) => Object.hasOwn(row, key));
      if (envelope) throw InvalidInput.about(envelope, `"${envelope}" must hold the rows. ${SHAPES}`);
      if (decoder.hasNestedNames) return rows.bind(decoder);
      const absent = decoder.absentFeatures(() => false).map((fault) => ({ row: 0, ...fault }));
      const features = quoteAll(absent.map(({ field }) => field));
      throw new InvalidInput(
        `The body has no "rows", and none of the model's features: ${features}. ${SHAPES}`,
        absent,
      );
    },
  };
}

/**
 * The rows of a JSON body in any shape. `isColumn` knows the names that mark an object as one row, whatever other
 * fields it has.
 */
export function jsonRows(body: unknown, isColumn?: (name: string) => boolean): RowSource {
  if (isList(body)) return listedRows(body, 'body');
  if (!isObject(body)) throw InvalidInput.about('rows', `The body must be an object or an array. ${SHAPES}`);
  for (const [field, read] of envelopes) {
    const value = body[field];
    if (typeof value !== 'object' || value === null) continue;
    return isColumn && Object.keys(body).some(isColumn) ? loneRow(body) : read(value, field);
  }
  for (const field in body) if (!isList(body[field])) return loneRow(body);
  if (isSplit(body)) return splitRows(body, 'body');
  return Object.keys(body).length > 0 ? columnLists(body, 'body') : loneRow(body);
}
