import { z } from 'zod';
import { InvalidInput, quote } from '../common/errors';
import { columnRows, objectRows, type Row, type RowSource } from './row-source';
import { validate } from '../common/validate';

const splitSchema = z.object({
  dataframe_split: z.object({
    columns: z.array(z.string()),
    data: z.array(z.custom<unknown[]>(Array.isArray, 'must be an array')),
  }),
});

function isObject(value: unknown): value is Row {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** `field` is where the rows are in the request. */
export function listedRows(rows: unknown, field: string): RowSource {
  if (!Array.isArray(rows)) throw InvalidInput.about(field, `"${field}" must be an array of objects.`);
  const row = rows.findIndex((candidate) => !isObject(candidate));
  if (row < 0) return objectRows(rows as Row[]);
  const message = `Row ${row} must be an object of values by column name, such as {"fare_amount": 10.5}.`;
  throw new InvalidInput(message, [{ row, field, message }]);
}

function splitRows(body: Row): RowSource {
  const { columns, data } = validate(splitSchema, body, 'body').dataframe_split;
  const uneven = data.findIndex((row) => row.length !== columns.length);
  if (uneven >= 0) {
    throw InvalidInput.about(
      'dataframe_split.data',
      `Row ${uneven} has ${data[uneven].length} values for ${columns.length} columns.`,
    );
  }
  const byName = new Map<string, unknown[]>();
  columns.forEach((name, position) => {
    if (byName.has(name))
      throw InvalidInput.about('dataframe_split.columns', `The column ${quote(name)} is listed twice.`);
    byName.set(
      name,
      data.map((row) => row[position]),
    );
  });
  return columnRows(data.length, byName);
}

/** The rows of a JSON body, in tipjar's shape or one of MLflow's. */
export function jsonRows(body: unknown): RowSource {
  if (Array.isArray(body)) return listedRows(body, 'body');
  if (isObject(body)) {
    for (const field of ['rows', 'dataframe_records', 'instances']) {
      if (body[field] !== undefined) return listedRows(body[field], field);
    }
    if (body.dataframe_split !== undefined) return splitRows(body);
  }
  throw InvalidInput.about(
    'rows',
    'The body needs "rows": {"rows": [{"fare_amount": 10.5, ...}]}. MLflow\'s "dataframe_records", "dataframe_split" and "instances" work too.',
  );
}
