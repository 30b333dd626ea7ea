import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { InvalidInput } from '../../common/errors';
import { parseRowsJson, tooManyRows } from '../../common/json';
import type { Limits } from '../../common/settings';
import { openRows, type Rows } from '../../data/reading/rows';
import { envelopeKeys, jsonRows } from '../../model/json-rows';
import { ID_COLUMN } from '../../model/prediction-log';
import { withReadOptions } from '../../model/row-options';
import { columnRows, type RowSource } from '../../model/row-source';
import { columnsWantedBy } from '../../model/wanted-columns';
import { readFormFile } from './form-file';
import type { Environment, RowsRequest } from './request';

/** `curl -d` labels JSON as a form. */
const jsonEnvelope = new RegExp(`^\\s*\\{\\s*"(${envelopeKeys.join('|')})"\\s*:\\s*[[{]`);
const loneObject = /^\s*\{[^[\]{}]*\}\s*$/;
const UNPACKED_PER_BODY_BYTE = 8;
const READER_MEMORY_BYTES = 256 * 2 ** 20;

type Wanted = ReturnType<typeof columnsWantedBy>;

/** An id is taken as it is written. */
export function withIdColumn(wanted: Wanted): Wanted {
  if (wanted.types.has(ID_COLUMN)) return wanted;
  return {
    ...wanted,
    types: new Map([...wanted.types, [ID_COLUMN, 'category']]),
    notations: new Map([...(wanted.notations ?? []), [ID_COLUMN, {}]]),
  };
}

async function collect(file: Rows, limits: Limits): Promise<RowSource> {
  // The unused columns stay empty. They are there to be listed if a feature is not found.
  const columns = new Map<string, unknown[]>(file.names.map((name) => [name, []]));
  let length = 0;
  for await (const { length: rows, cells, faults } of file.batches()) {
    for (const [row, message] of faults)
      throw new InvalidInput(message, [{ row: length + row, field: 'body', message }]);
    if ((length += rows) > limits.rows) throw tooManyRows(limits);
    for (const [name, values] of cells) for (const value of values) columns.get(name)?.push(value);
  }
  return columnRows(length, columns);
}

/** The rows of a body that is a file, or a form with one, read by the same reader as a dataset's. */
export async function readFileRows(
  body: Buffer,
  { contentType, options }: Pick<RowsRequest, 'contentType' | 'options'>,
  wanted: Wanted,
  environment: Pick<Environment, 'limits' | 'newFolder'>,
): Promise<RowSource> {
  const { limits } = environment;
  const { name, bytes } = (await readFormFile(body, contentType)) ?? { name: 'the body', bytes: body };
  if (jsonEnvelope.test(bytes.toString('utf8', 0, 100)))
    return withReadOptions(jsonRows(parseRowsJson(bytes, limits)), options);

  const scratch = await environment.newFolder();
  let file: Rows | undefined;
  try {
    const path = join(scratch, 'body');
    await writeFile(path, bytes);
    const unpackedBytes = Math.min(limits.unpackedBytes, UNPACKED_PER_BODY_BYTE * limits.bodyBytes);
    file = await openRows(
      { path, name },
      {
        ...wanted,
        options,
        scratch,
        threads: 1,
        limits: {
          columns: limits.columns,
          unpackedBytes,
          memoryBytes: READER_MEMORY_BYTES,
          rows: { most: limits.rows, tooMany: () => tooManyRows(limits) },
        },
      },
    );
    const rows = await collect(file, limits);
    const isLoneRow = rows.length === 1 && bytes === body && loneObject.test(body.toString());
    return { ...rows, isLoneRow, notices: file.warnings };
  } finally {
    file?.close();
    await rm(scratch, { recursive: true, force: true });
  }
}
