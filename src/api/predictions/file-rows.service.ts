import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Inject, Injectable } from '@nestjs/common';
import { InvalidInput } from '../../common/errors';
import { parseRowsJson } from '../../common/json';
import type { Settings } from '../../common/settings';
import { openRows, type Rows } from '../../data/reading/rows';
import type { ReadOptions } from '../../data/tables/read-options';
import { JobQueue } from '../../jobs/queue/job-queue';
import { envelopeKeys, jsonRows } from '../../model/json-rows';
import { withReadOptions } from '../../model/row-options';
import { columnRows, type RowSource } from '../../model/row-source';
import { columnsWantedBy } from '../../model/wanted-columns';
import { SETTINGS } from '../core/tokens';
import { RequestBody } from '../http/request-body';
import type { Serving } from '../models/served-models';
import { readFormFile } from './form-file';
import { PredictionsService } from './predictions.service';

/** `curl -d` labels JSON as a form. */
const jsonEnvelope = new RegExp(`^\\s*\\{\\s*"(${envelopeKeys.join('|')})"\\s*:\\s*[[{]`);
const loneObject = /^\s*\{[^[\]{}]*\}\s*$/;
const UNPACKED_PER_BODY_BYTE = 8;
const READER_MEMORY_BYTES = 256 * 2 ** 20;

/** Reads the rows of a body that is a file, or a form with one, by the same reader as a dataset's. */
@Injectable()
export class FileRowsService {
  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly queue: JobQueue,
    private readonly predictions: PredictionsService,
  ) {}

  /** `servings` are the models that will score the rows. */
  async read(request: RequestBody, options: ReadOptions, servings: Serving[]): Promise<RowSource> {
    const { limits } = this.settings;
    const body = await request.bytes();
    const { name, bytes } = (await readFormFile(body, request.contentType)) ?? {
      name: 'the body',
      bytes: body,
    };
    if (jsonEnvelope.test(bytes.toString('utf8', 0, 100))) {
      return withReadOptions(jsonRows(parseRowsJson(bytes, limits)), options);
    }

    const models = servings.flatMap(({ primary, rollout }) => [primary, rollout?.candidate ?? []].flat());
    const scratch = await this.queue.newUploadFolder();
    let file: Rows | undefined;
    try {
      const path = join(scratch, 'body');
      await writeFile(path, bytes);
      file = await openRows(
        { path, name },
        {
          ...columnsWantedBy(...models.map(({ model }) => model)),
          options,
          scratch,
          threads: 1,
          limits: {
            columns: limits.columns,
            unpackedBytes: Math.min(limits.unpackedBytes, UNPACKED_PER_BODY_BYTE * limits.bodyBytes),
            memoryBytes: READER_MEMORY_BYTES,
          },
        },
      );
      const rows = await this.collect(file);
      const isLoneRow = rows.length === 1 && bytes === body && loneObject.test(body.toString());
      return { ...rows, isLoneRow, notices: file.warnings };
    } finally {
      file?.close();
      await rm(scratch, { recursive: true, force: true });
    }
  }

  private async collect(file: Rows): Promise<RowSource> {
    // The unused columns stay empty. They are there to be listed if a feature is not found.
    const columns = new Map<string, unknown[]>(file.names.map((name) => [name, []]));
    let length = 0;
    for await (const { length: rows, cells, faults } of file.batches()) {
      for (const [row, message] of faults)
        throw new InvalidInput(message, [{ row: length + row, field: 'body', message }]);
      this.predictions.requireRowCount((length += rows));
      for (const [name, values] of cells) for (const value of values) columns.get(name)?.push(value);
    }
    return columnRows(length, columns);
  }
}
