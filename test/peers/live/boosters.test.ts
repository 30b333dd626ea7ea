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

describeRealData('on each real table', () => {
  it.each(['boosters', 'xgboost1'] as const)(
    'imported models agree with the libraries of %s',
    async (environment) => {
      const tables = JSON.parse(readFileSync(realData('tables/tables.json'), 'utf8')) as Record<
        string,
        TableFacts
      >;
      for (const [name, { target, task, categorical = [] }] of Object.entries(tables)) {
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
