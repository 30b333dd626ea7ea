import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { openDatabase } from '../../../src/data/tables/database';
import { spoolField, spoolRelation, writeSpool } from '../../../src/data/tables/spool';
import { parquetRelation, pathLiteral } from '../../../src/data/tables/sql';
import { csvLine } from '../../../src/data/values/csv';
import { writeTable, type OutputColumn } from '../../../src/data/tables/writer';
import type { Cell } from '../../../src/data/values/cell';
import { readLimits, useTables } from '../../support/tables';

const { scratch, newPath, query, parquet, read } = useTables();
const text = (name: string) => ({ name, type: 'VARCHAR' });

async function write(format: 'csv' | 'parquet', columns: OutputColumn[], ...batches: Cell[][][]) {
  const path = newPath();
  async function* lines() {
    for (const rows of batches) yield rows.map((cells) => cells.map(spoolField).join(''));
  }
  const spool = await writeSpool(scratch, lines());
  const relation = spoolRelation(
    pathLiteral(spool.path),
    columns.map(() => 'VARCHAR'),
    spool.longestLine,
  );
  const database = await openDatabase({ scratch, threads: 2, memoryBytes: readLimits.memoryBytes });
  await writeTable(database, `FROM ${relation}`, columns, { path, format }).finally(() => database.close());
  return path;
}

describe('the table writer', () => {
  it('keeps formulas as text in CSV, and negative numbers as numbers', async () => {
    const rows = [
      ['=1+1', -2.5],
      ['-73.98', null],
      ['@SUM(A1)', 1],
      ['-2+3', 0],
      ['a,"b"', 3],
    ];
    const path = await write('csv', [text('=name'), text('value')], rows);
    expect(readFileSync(path, 'utf8')).toBe(
      `'=name,value\n'=1+1,-2.5\n-73.98,\n'@SUM(A1),1\n'-2+3,0\n"a,""b""",3\n`,
    );
  });

  it('writes any text to CSV as the answer to a query has it', () => {
    const cell = fc.string({ unit: fc.constantFrom(...'a1.e-+=@＝ \u00a0,;\t"\r\n#'), maxLength: 5 });
    const property = fc.asyncProperty(fc.array(fc.tuple(cell, cell), { minLength: 500 }), async (rows) => {
      const path = await write('csv', [text('a'), text('b')], rows);
      expect(readFileSync(path, 'utf8')).toBe([['a', 'b'], ...rows].map(csvLine).join(''));
    });
    return fc.assert(property, { numRuns: 5, endOnFailure: true });
  });

  it('gives a clashing name to the added column', async () => {
    const path = await write('csv', [
      ...['', 'Value', 'value_2'].map(text),
      { ...text('value'), isAdded: true },
    ]);
    expect(readFileSync(path, 'utf8')).toBe(',Value_3,value_2,value\n');
  });

  it('tells empty text from a missing value in Parquet, across batches', async () => {
    const path = await write('parquet', [text('a "b"')], [[''], [null]], [['x\r\ny'], ['=1']]);
    const rows = await query(`FROM ${parquetRelation(path)}`);
    expect(rows.map((row) => row['a "b"'])).toEqual(['', null, 'x\r\ny', '=1']);
  });

  it('writes Parquet with no rows', async () => {
    expect(await query(`FROM ${parquetRelation(await write('parquet', [text('a')]))}`)).toEqual([]);
  });

  it("gives a Parquet file's columns back with their types and values", async () => {
    const source =
      await parquet(`SELECT 9007199254740993 + range AS id, 2.1::FLOAT AS f, 1.10::DECIMAL(6, 2) AS d,
      TIMESTAMPTZ '2024-01-15 13:30:00.25Z' AS t, DATE '2024-01-15' AS day, range = 1 AS flag, 'nan'::DOUBLE AS x FROM range(5000)`);
    const { originalColumns, original } = await read(source, {});
    const path = await write('parquet', originalColumns, original);
    for (const statement of ['FROM', 'DESCRIBE FROM']) {
      expect(await query(`${statement} ${parquetRelation(path)}`)).toEqual(
        await query(`${statement} ${parquetRelation(source.path)}`),
      );
    }
  });
});
