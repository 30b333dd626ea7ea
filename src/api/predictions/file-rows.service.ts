import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Inject, Injectable } from '@nestjs/common';
import { InvalidInput } from '../../common/errors';
import { parseJson } from '../../common/json';
import type { Settings } from '../../common/settings';
import { openRows, type Rows } from '../../data/reading/rows';
import { JobQueue } from '../../jobs/queue/job-queue';
import { jsonRows } from '../../model/json-rows';
import { columnRows, type RowSource } from '../../model/row-source';
import { columnsWantedBy } from '../../model/wanted-columns';
import { SETTINGS } from '../core/tokens';
import { RequestBody } from '../http/request-body';
import { ServedModels } from '../models/served-models';
import type { PredictQuery, PredictResponse } from './predictions.dto';
import { PredictionsService } from './predictions.service';

/** `curl -d` labels JSON as a form. */
const jsonEnvelope = /^\s*\{\s*"(rows|instances|dataframe_records|dataframe_split)"/;
const UNPACKED_PER_BODY_BYTE = 8;
const READER_MEMORY_BYTES = 256 * 2 ** 20;

/** Predicts for a body that is a file, read by the same reader as a dataset's. */
@Injectable()
export class FileRowsService {
  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly queue: JobQueue,
    private readonly served: ServedModels,
    private readonly predictions: PredictionsService,
  ) {}

  async predict(name: string, request: RequestBody, query: PredictQuery): Promise<PredictResponse> {
    const { version: ref, explain, ...options } = query;
    const { limits } = this.settings;
    const serving = await this.served.require(name, ref);
    const body = await request.bytes();
    if (jsonEnvelope.test(body.toString('utf8', 0, 100))) {
      return this.predictions.predict(name, jsonRows(parseJson(body, limits)), { serving, explain });
    }

    const scratch = await this.queue.newUploadFolder();
    let file: Rows | undefined;
    try {
      const path = join(scratch, 'body');
      await writeFile(path, body);
      file = await openRows(
        { path, name: 'the body' },
        {
          ...columnsWantedBy(serving.primary.model, serving.rollout?.candidate.model),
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
      const answer = await this.predictions.predict(name, await this.collect(file), { serving, explain });
      return { ...answer, warnings: [...file.warnings.map((message) => ({ message })), ...answer.warnings] };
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
