import { readFileSync } from 'node:fs';
import { formOf } from './service.mjs';
import { RANDOM_SPLIT } from './walk.mjs';

const steps = JSON.parse(readFileSync(new URL('steps.json', import.meta.url), 'utf8'));
const FEATURES = [
  'payment_type',
  'vendor_id',
  'rate_code',
  'traffic_time_bin',
  'pickup_hour',
  'weekday',
  'passenger_count',
  'trip_time_in_secs',
  'trip_distance',
  'fare_amount',
];
/** By column, so that files without one can still be cleaned. */
const CLEANING = {
  passenger_count: 'passenger_count > 0 and passenger_count < 8',
  payment_type: "payment_type in ('CSH', 'CRD')",
  tip_amount: 'tip_amount >= 0 and tip_amount < 30',
  fare_amount: 'fare_amount >= 1 and fare_amount < 150',
  trip_distance: 'trip_distance > 0 and trip_distance < 100',
  trip_time_in_secs: 'trip_time_in_secs > 30 and trip_time_in_secs < 7200',
};
const TIP_PLOTS = ['tip-histogram', 'tip-by-passenger-count', 'tip-against-fare'];
const EVALUATION_PLOTS = { tipped: ['roc'], tip_amount: ['actual-against-predicted', 'residuals'] };

const hyphenate = (text) => text.toLowerCase().replace(/[^a-z0-9]+/g, '-');

async function explore(walk, dataset, has) {
  const group = has('passenger_count') ? 'passenger_count' : 'tipped';
  await walk.query(
    dataset,
    `select ${group}, count(*) as trips, round(avg(tip_amount), 2) as mean_tip from data group by 1 order by 1`,
  );
  const { items } = await walk.service.send(`/v1/datasets/${dataset.name}/plots`);
  for (const { name } of items) {
    if (name === 'trips-by-passenger-count') await walk.plotDataset(dataset, name);
    if (TIP_PLOTS.includes(name)) await walk.plotDataset(dataset, name, 'tip_amount > 0');
  }
}

async function describe(walk, step, version) {
  const stem = hyphenate(`${step.target} ${step.name}`);
  const plots = [
    ...EVALUATION_PLOTS[step.target],
    ...(version.objectiveHistory?.length > 1 ? ['objective'] : []),
  ];
  for (const plot of plots) await walk.plotVersion(version, plot, stem);
  await walk.export(version, 'text', `${stem}.txt`);
}

export async function walkTaxi(walk, raw, files) {
  const has = (name) => raw.columns.some((column) => column.name === name && column.missing < raw.rows.kept);
  const absent = FEATURES.filter((name) => !has(name));
  if (absent.length > 0)
    console.log(`The files lack these features of the walkthroughs: ${absent.join(', ')}.`);
  const conditions = Object.keys(CLEANING)
    .filter(has)
    .map((name) => CLEANING[name]);
  const dataset = await walk.clean(raw, conditions.join(' and '));
  await explore(walk, dataset, has);

  console.log(
    "\nThe published figures come from Microsoft's 0.1% sample of all 2013. These trips differ, so the figures will too.",
  );
  const last = new Map();
  for (const step of steps) {
    const model = `walkthrough-${hyphenate(step.target)}`;
    const version = await walk.train(step, {
      model,
      dataset: dataset.name,
      features: FEATURES.filter(has),
      split: RANDOM_SPLIT,
    });
    await describe(walk, step, version);
    last.set(step.target, version);
  }
  for (const version of last.values()) await walk.score(version, await formOf(files.slice(0, 1)));
}
