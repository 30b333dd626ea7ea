import { rm } from 'node:fs/promises';
import { openDatabase } from '../../src/data/tables/database';
import { partitionById } from '../../src/registry/logs/partitions';
import { temporaryFolder } from '../support/service';

it('keeps every row, and puts the rows of one id in one partition', async () => {
  const scratch = await temporaryFolder();
  const database = await openDatabase({ threads: 2, memoryBytes: 2 ** 28, scratch });
  try {
    const ids = (rows: number, step: number) =>
      `SELECT 'id-' || (range * ${step}) AS prediction_id, [range]::DOUBLE[] AS list FROM range(${rows})`;
    const partitions = await partitionById(database, [ids(1000, 1), ids(3, 400), ids(0, 1)], scratch, 100);
    const totals = [0, 0, 0];
    for (const [all, few, none] of partitions) {
      const relations = [all, `${all} JOIN ${few} USING (prediction_id)`, none];
      for (const [i, relation] of relations.entries())
        totals[i] += Number((await database.rows(`SELECT count(*) FROM ${relation}`))[0][0]);
    }
    expect(partitions).toHaveLength(10);
    expect(totals).toEqual([1000, 3, 0]);
  } finally {
    database.close();
    await rm(scratch, { recursive: true });
  }
});
