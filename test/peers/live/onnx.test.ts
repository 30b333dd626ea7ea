import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { python } from '../../interop/python';
import { readCases } from '../../support/booster-cases';
import { isLong } from '../../support/long';
import {
  askForConversions,
  expectSameAsExport,
  expectSameAsOriginal,
  type OnnxCase,
} from '../../support/onnx-cases';
import { describeRealData, realData } from '../../support/real-data';
import { type Service, startService } from '../../support/service';
import { useTables } from '../../support/tables';

jest.setTimeout(3_600_000);
const { newPath } = useTables();

const tables = isLong
  ? [
      'adult',
      'telco',
      'churn',
      'amazon',
      'sms',
      'dna',
      'letter',
      'penguins',
      'abalone',
      'california',
      'ames',
      'cta',
    ]
  : ['penguins'];
/** ONNX cannot read their text or dates as a model of tipjar's does. */
const notExported = ['sms', 'cta'];

describeRealData('on real tables', () => {
  let service: Service;
  beforeAll(async () => void (service = await startService()));
  afterAll(() => service.stop());

  it.each(tables)(
    "models of %s agree with their originals after a refusal's lines convert them",
    async (table) => {
      const facts = JSON.parse(readFileSync(realData('tables/tables.json'), 'utf8'))[`${table}.csv.gz`];
      const { target, task, identifiers = [] } = facts;
      const [path, output] = [realData('tables', `${table}.csv.gz`), newPath()];
      const refusals = JSON.stringify(await askForConversions(service));
      await python(
        'converters',
        [join(__dirname, '../fit_onnx.py'), output, path, target, task, ...identifiers],
        refusals,
      );
      const cases = readCases<OnnxCase>(output);
      expect(cases.length).toBeGreaterThan(2);
      for (const [i, each] of cases.entries()) await expectSameAsOriginal(service, `${table}-${i}`, each);
      if (notExported.includes(table)) return;
      await service.upload(table, readFileSync(path), { recipe: 'table' });
      await service.train({ model: table, dataset: table, target, params: { maxIter: 10 } });
      await expectSameAsExport(service, table, cases[0].rows);
    },
  );
});
