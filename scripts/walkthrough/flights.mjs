import { printDetail } from './report.mjs';
import { RANDOM_SPLIT } from './walk.mjs';

/** The recipe's default features are the walkthrough's. */
const STEP = { name: 'logistic', target: 'arr_del15', algorithm: 'logistic-regression' };

function splitOf({ columns }) {
  const { min, max } = columns.find(({ name }) => name === 'year');
  if (min < max) {
    console.log(`\nThe flights of ${max} are the test rows.`);
    return { column: 'year', testFrom: max };
  }
  console.log(
    '\nThe walkthrough tests on its last year. These flights are of one year, so a random quarter of them is used.',
  );
  return RANDOM_SPLIT;
}

export async function walkFlights(walk, raw) {
  for (const [end, share] of Object.entries(raw.matched ?? {}))
    printDetail(end, `${(100 * share).toFixed(1)}% of flights have weather`);
  const dataset = await walk.clean(raw, 'arr_del15 is not null');
  await walk.save('downloaded', `/v1/datasets/${dataset.name}/download?format=parquet`, 'flights.parquet');
  await walk.query(
    dataset,
    'select year, count(*) as flights, round(avg(arr_del15), 4) as share_late from data group by 1 order by 1',
  );

  const version = await walk.train(STEP, {
    model: 'walkthrough-arr-del15',
    dataset: dataset.name,
    split: splitOf(dataset),
  });
  await walk.plotVersion(version, 'roc', 'arr-del15');
  await walk.export(version, 'json', 'arr-del15.json');
  await walk.score(version, { dataset: dataset.name });
}
