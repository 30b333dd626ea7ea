import { readFileSync } from 'node:fs';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readSparkModel } from '../../../src/model/imports/spark-model';
import { unzip } from '../../../src/data/formats/unpack';
import type { SourceFile } from '../../../src/data/tables/source-file';
import { openDatabase } from '../../../src/data/tables/database';
import { literal, parquetRelation } from '../../../src/data/tables/sql';
import { expectAgreement, scoreHere } from '../../support/outputs';
import { sparkCases, type SparkExpectations } from '../../support/spark-cases';

const fixtures = join(__dirname, '../../fixtures/spark');
let scratch: string;
beforeAll(async () => void (scratch = await mkdtemp(join(tmpdir(), 'tipjar-spark-'))));
afterAll(() => rm(scratch, { recursive: true }));

function filesOf(name: string, spark = 'spark4'): Promise<SourceFile[]> {
  const limits = { unpackedBytes: 2 ** 24, columns: 100, memoryBytes: 2 ** 28 };
  return unzip({ name, path: join(fixtures, spark, `${name}.zip`) }, { scratch, limits, unpackedBytes: 0 });
}
const importFiles = (files: SourceFile[], recipe = 'table') => readSparkModel(files, recipe, scratch);
const importCase = async (name: string, recipe?: string) => importFiles(await filesOf(name), recipe);

async function withText(
  name: string,
  file: RegExp,
  from: string | RegExp,
  to: string,
): Promise<SourceFile[]> {
  const files = await filesOf(name);
  for (const { path } of files.filter((each) => file.test(each.name))) {
    await writeFile(path, (await readFile(path, 'utf8')).replace(from, to));
  }
  return files;
}

async function withTable(name: string, file: RegExp, select: string): Promise<SourceFile[]> {
  const files = await filesOf(name);
  const table = files.find((each) => file.test(each.name))!;
  const database = await openDatabase({ threads: 1, memoryBytes: 2 ** 28, scratch });
  await database.run(
    `COPY (FROM ${parquetRelation(table.path)} ${select}) TO ${literal((table.path += '.parquet'))}`,
  );
  database.close();
  return files;
}

describe.each(['spark3', 'spark4'])('a pipeline saved by %s', (spark) => {
  const { rows, cases }: SparkExpectations = JSON.parse(
    readFileSync(join(fixtures, spark, 'expected.json'), 'utf8'),
  );

  it.each(sparkCases)("gives Spark's own predictions: %s", async (name) => {
    const { model } = await importFiles(await filesOf(name, spark));
    expectAgreement(
      scoreHere(model, rows.slice(0, cases[name].value.length)),
      cases[name],
      1e-12,
      model.threshold,
    );
  });

  it.each([
    ['refused-bucketizer', 'Cannot import the stage "Bucketizer"'],
    ['refused-interaction', 'its formula has an Interaction'],
  ])('is refused if it is %s', async (name, message) => {
    await expect(importFiles(await filesOf(name, spark))).rejects.toThrow(message);
  });
});

describe('an imported pipeline', () => {
  it("keeps its parameters, its label's column and Spark's order of the classes", async () => {
    const { model, params } = await importCase('logistic-multinomial');
    expect(model).toMatchObject({
      algorithm: 'logistic-regression',
      target: 'outcome',
      classes: ['tip', 'none'],
    });
    expect(params).toMatchObject({ maxIter: 5, family: 'multinomial', regParam: 0 });
  });

  it('does not ask for the column that only its label is made from', async () => {
    const { model } = await importCase('logistic-binarized-label');
    expect(model.features.map(({ name }) => name)).not.toContain('tip_amount');
  });

  it('says where it answers and Spark would not, and fills a number with its mean', async () => {
    const { model, warnings } = await importCase('linear-one-hot');
    expect(warnings).toEqual([
      expect.stringContaining('"StringIndexerModel"'),
      expect.stringContaining('missing number'),
    ]);
    const hour = model.predictor.terms.find((term) => model.features[term.feature].name === 'pickup_hour');
    expect(hour).toMatchObject({ fill: expect.closeTo(11.5, -0.3) });
  });

  it("takes the taxi recipe's names, spellings and derived features when asked", async () => {
    const renamed = await withText('linear-one-hot', /VectorAssembler/, '"fare_amount"', '"Fare_Amt"');
    const [{ model: taxi }, { model: plain }] = [
      await importFiles(renamed, 'taxi'),
      await importCase('linear-one-hot'),
    ];
    const trip = { rate_code: 1, passenger_count: 2, trip_distance: 3, fare_amount: 12 };
    expect(
      scoreHere(taxi, [{ ...trip, payment_type: 2, vendor_id: 1, pickup_datetime: '2013-12-06 18:20:00' }]),
    ).toEqual(scoreHere(plain, [{ ...trip, payment_type: 'CSH', vendor_id: 'CMT', pickup_hour: 18 }]));
  });
});

describe('a pipeline that cannot be read', () => {
  const without = async (name: string, file: RegExp) =>
    (await filesOf(name)).filter((each) => !file.test(each.name));
  const only = async (name: string, file: RegExp) =>
    (await filesOf(name)).filter((each) => file.test(each.name));
  const tree = /DecisionTree.*\/data\//;

  it.each<[string, () => Promise<SourceFile[]>]>([
    ['Found no saved Spark models', () => only('tree-classifier', /\/data\//)],
    [
      'Found 2 saved Spark models',
      async () => [...(await filesOf('tree-classifier')), ...(await filesOf('linear-steps'))],
    ],
    ['no earlier stage makes the vector "features"', () => only('tree-classifier', /DecisionTree/)],
    ['only prepares features', () => only('tree-classifier', /StringIndexer/)],
    ['/metadata": it is missing', () => without('tree-classifier', /VectorAssembler/)],
    ['its "data" is missing', () => without('tree-classifier', tree)],
    ['is not readable Parquet', () => withText('tree-classifier', tree, /PAR1/g, '')],
    ['Cannot read the pipeline', () => withText('tree-classifier', /VectorAssembler/, '{', '')],
    [
      'saved by Spark "2.4.8"',
      () => withText('tree-classifier', /metadata/, /"sparkVersion":"[^"]*"/, '"sparkVersion":"2.4.8"'),
    ],
    [
      '"com.example.VectorAssembler"',
      () => withText('tree-classifier', /VectorAssembler/, 'org.apache.spark.ml.feature', 'com.example'),
    ],
    [
      'expects 7 values in "features", and earlier stages give 6',
      () => withText('tree-classifier', /VectorAssembler/, ',"fare_amount"', ''),
    ],
    ['do not form a tree', () => withTable('tree-classifier', tree, 'SELECT * REPLACE (0 AS leftChild)')],
    ['do not form a tree', () => withTable('tree-classifier', tree, 'WHERE id <> 1')],
    [
      'Spark does not write such data (0.prediction',
      () => withTable('tree-classifier', tree, "SELECT * REPLACE ('nan'::DOUBLE AS prediction)"),
    ],
    ['should have 4 trees', () => withTable('forest-classifier', /treesMetadata/, 'LIMIT 3')],
  ])('is refused with: %s', async (message, damage) => {
    await expect(importFiles(await damage())).rejects.toMatchObject({
      kind: 'unprocessable',
      message: expect.stringContaining(message),
    });
  });

  it('is refused by a recipe that reads one of its numbers as a category', async () => {
    const files = await withText('validation-split', /VectorAssembler/, '"fare_amount"', '"payment_type"');
    await expect(importFiles(files, 'taxi')).rejects.toThrow('it takes "payment_type" as a number');
  });
});

it.each(['tree-classifier', 'tree-regressor-scaled'])(
  'counts the rows of %s again where Spark 2 kept no counts',
  async (name) => {
    const uncounted = await withTable(
      name,
      /DecisionTree.*data.*parquet$/,
      'SELECT * REPLACE (-1::BIGINT AS rawCount)',
    );
    expect((await importFiles(uncounted)).model).toEqual((await importCase(name)).model);
  },
);

describe('pipelines in which faults were found', () => {
  it.each(['spark-large-labels.zip', 'spark-2-saved-again.zip'])(
    '%s finds the labels that Spark writes as 1.0E7',
    async (name) => {
      const limits = { unpackedBytes: 2 ** 24, columns: 100, memoryBytes: 2 ** 28 };
      const { model } = await importFiles(
        await unzip(
          { name, path: join(__dirname, '../../fixtures/faults', name) },
          { scratch, limits, unpackedBytes: 0 },
        ),
      );
      const rows = [10_000_000, '10000001', 10_000_002, '1.0E7'].map((store) => ({ store, x: 1 }));
      expect(scoreHere(model, rows).value).toEqual([0, 10, 20, 0]);
    },
  );
});
