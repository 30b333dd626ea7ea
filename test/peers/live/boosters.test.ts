import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { python } from '../../interop/python';
import {
  type BoosterCase,
  expectSameAsLibrary,
  expectSameAsMlflow,
  type MlflowCase,
  readCases,
} from '../../support/booster-cases';
import { isLong } from '../../support/long';
import { describeRealData, realData } from '../../support/real-data';
import { startService } from '../../support/service';
import { useTables } from '../../support/tables';

jest.setTimeout(3_600_000);
const { newPath } = useTables();

interface TableFacts {
  target: string;
  task: string;
  categorical?: string[];
}

/** The short form takes one table of each task. */
const shortTables = ['telco.csv.gz', 'penguins.csv.gz', 'abalone.csv.gz'];

describeRealData('on real tables', () => {
  it.each(['boosters', 'xgboost1'] as const)(
    'imported models agree with the libraries of %s',
    async (environment) => {
      const tables = JSON.parse(readFileSync(realData('tables/tables.json'), 'utf8')) as Record<
        string,
        TableFacts
      >;
      expect(Object.keys(tables)).toEqual(expect.arrayContaining(shortTables));
      for (const [name, { target, task, categorical = [] }] of Object.entries(tables)) {
        if (!isLong && !shortTables.includes(name)) continue;
        const output = newPath();
        await python(environment, [
          join(__dirname, '../fit_boosters.py'),
          output,
          realData('tables', name),
          target,
          task,
          ...categorical,
        ]);
        const cases = readCases<BoosterCase>(output);
        expect(cases.length).toBeGreaterThan(2);
        for (const each of cases) expectSameAsLibrary({ ...each, name: `${name}: ${each.name}` });
      }
    },
  );
});

it("gives the replies of the newest MLflow's scoring server", async () => {
  const output = newPath();
  await python('boosters', [join(__dirname, '../serve_mlflow.py'), output]);
  const service = await startService();
  try {
    for (const [i, each] of readCases<MlflowCase>(output).entries())
      await expectSameAsMlflow(service, `m${i}`, each);
  } finally {
    await service.stop();
  }
});
