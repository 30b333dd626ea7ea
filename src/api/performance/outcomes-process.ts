import { mkdtemp, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { InvalidInput, quoteAll } from '../../common/errors';
import { parseRowsJson, tooManyRows } from '../../common/json';
import { serveTasks } from '../../common/processes/serve-tasks';
import type { Limits } from '../../common/settings';
import { openDatabase } from '../../data/tables/database';
import { jsonRows } from '../../model/json-rows';
import { outcomeDecoder, readOutcomes, type Target } from '../../model/outcomes';
import { withReadOptions } from '../../model/row-options';
import { columnsWantedBy } from '../../model/wanted-columns';
import { copyToParquet, outcomesSelect } from '../../registry/logs/log-files';
import { readFileRows, withIdColumn } from '../predictions/file-rows';
import type { RowsRequest } from '../predictions/request';

/** Its input `body` is the request's. The outcomes for each target are written to `scratch/0`, `scratch/1` and so on. */
export interface OutcomesTask {
  request: Pick<RowsRequest, 'isJson' | 'contentType' | 'options'>;
  /** The rows must give the first. They may lack the others. */
  targets: Target[];
  limits: Limits;
  scratch: string;
  time: number;
}

export interface OutcomesResult {
  /** For each target: how many rows were written. */
  accepted: number[];
  skipped: number;
  notices: string[];
}

const BUFFER_BYTES = 2 ** 28;

const classWarnings = (unknown: string[], { classes = [] }: Target): string[] =>
  unknown.length === 0
    ? []
    : [
        `The model has no class ${quoteAll(unknown, 10)}, so those outcomes count as its errors. Its classes are ${quoteAll(classes, 10)}. To correct an outcome, send it again.`,
      ];

serveTasks(async ({ request, targets, limits, scratch, time }: OutcomesTask, io): Promise<OutcomesResult> => {
  const body = await io.read('body');
  const readers = targets.map((target) => ({
    file: target,
    decoder: outcomeDecoder(target),
  }));
  const newFolder = (): Promise<string> => mkdtemp(join(scratch, 'body-'));
  const rows = request.isJson
    ? withReadOptions(jsonRows(parseRowsJson(body, limits)), request.options)
    : await readFileRows(body, request, withIdColumn(columnsWantedBy(...readers)), { limits, newFolder });
  if (rows.length > limits.rows) throw tooManyRows(limits);
  const all = readers.map(({ file, decoder }, i) => {
    try {
      return readOutcomes(rows, decoder, file);
    } catch (error) {
      if (i === 0 || !(error instanceof InvalidInput)) throw error;
      return { lines: '', accepted: 0, skipped: 0, unknownClasses: new Set<string>() };
    }
  });
  const database = await openDatabase({ threads: 1, memoryBytes: BUFFER_BYTES, scratch });
  try {
    for (const [i, { lines, accepted }] of all.entries()) {
      if (accepted === 0) continue;
      const spool = join(scratch, `spool-${i}`);
      await writeFile(spool, lines);
      await copyToParquet(database, outcomesSelect(spool, lines.length, time), join(scratch, String(i)));
    }
  } finally {
    database.close();
  }
  return {
    accepted: all.map(({ accepted }) => accepted),
    skipped: all[0].skipped,
    notices: [...(rows.notices ?? []), ...classWarnings([...all[0].unknownClasses], targets[0])],
  };
});
