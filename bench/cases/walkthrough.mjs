import { execFile } from 'node:child_process';
import { readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { pythonEnv } from '../../scripts/python-env.mjs';
import { formOf } from '../../scripts/walkthrough/service.mjs';
import { figure, median, spread, takeTurns } from '../harness/compare.mjs';
import { categoryFeatures, features, numberFeatures, tripFiles } from '../harness/files.mjs';
import { withTipjar } from '../harness/service.mjs';

const STAGES = ['Start', 'Ingest', 'Explore', 'Train, test, save', 'Load, score, write'];
/** The last quarter of the year. A random split would give the two sides different rows. */
const SPLIT = { column: 'pickup_week', testFrom: 40 };
const SQL = 'SELECT payment_type, count(*), avg(tip_amount) FROM data GROUP BY 1';
const PLOTS = ['trips-by-passenger-count', 'tip-histogram', 'tip-by-passenger-count', 'tip-against-fare'];
const METRICS = { tipped: 'auc', tip_amount: 'r2' };
const TOLERANCE = 0.002;

const now = () => performance.now() / 1000;
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

async function runTipjar({ files, steps }, settings) {
  const scratch = join(settings.scratch, 'service');
  await rm(scratch, { recursive: true, force: true });
  const marks = [now()];
  return withTipjar({ ...settings, scratch }, async (tipjar) => {
    marks.push(now());
    const upload = await tipjar.send('/v1/datasets?name=trips&recipe=taxi&wait=true', await formOf(files));
    const { kept } = (await upload.json()).result.rows;
    marks.push(now());

    await (await tipjar.send('/v1/datasets/trips/query', { sql: SQL })).json();
    for (const plot of PLOTS) await (await tipjar.send(`/v1/datasets/trips/plots/${plot}.svg`)).text();
    marks.push(now());

    const scores = [];
    for (const [i, { target, algorithm, params, search }] of steps.entries()) {
      const training = { model: `step-${i}`, dataset: 'trips', features, target, algorithm, params, search };
      const { metrics } = await tipjar.run('/v1/trainings', { ...training, split: SPLIT });
      scores.push(metrics.test[METRICS[target]]);
    }
    marks.push(now());

    for (const i of steps.keys()) await tipjar.upload(`/v1/models/step-${i}/scorings`, files[0]);
    marks.push(now());
    const stages = marks.slice(1).map((mark, i) => mark - marks[i]);
    return { name: 'tipjar', kept, scores, stages, seconds: marks.at(-1) - marks[0] };
  });
}

async function runSpark(python, planFile) {
  const start = now();
  const { stdout } = await promisify(execFile)(
    python,
    [join(import.meta.dirname, '../peers/walkthrough.py'), planFile],
    {
      env: { ...process.env, PYSPARK_PYTHON: python, SPARK_LOCAL_IP: '127.0.0.1' },
    },
  );
  return { ...JSON.parse(stdout.trim().split('\n').at(-1)), seconds: now() - start };
}

function report(steps, sides) {
  const [own, peer] = sides.map((runs) => ({ ...runs[0], times: runs.map(({ seconds }) => seconds) }));
  const stageCells = (runs) => STAGES.map((_, i) => figure(median(runs.map(({ stages }) => stages[i]))));
  const meanScore = ({ scores }, target) => mean(scores.filter((_, i) => steps[i].target === target));
  const targets = Object.keys(METRICS);
  const worse = targets.find((target) => meanScore(own, target) < meanScore(peer, target) - TOLERANCE);
  return {
    table: [
      ['', 'Median, s', 'Range, s', ...STAGES, ...targets.map((target) => `Mean ${METRICS[target]}`)],
      ...[own, peer].map((side, i) => [
        side.name,
        ...spread(side.times),
        ...stageCells(sides[i]),
        ...targets.map((target) => meanScore(side, target).toFixed(4)),
      ]),
    ],
    verdicts: [{ text: `${figure(median(peer.times) / median(own.times))}× as fast as ${peer.name}` }],
    fault:
      own.kept !== peer.kept
        ? `tipjar kept ${own.kept} trips and Spark ${peer.kept}`
        : worse && `the mean ${METRICS[worse]} is more than ${TOLERANCE} below Spark's`,
  };
}

/** Each run starts from nothing, so there is no round to warm up. */
export default async function* walkthrough(settings) {
  const { scratch, threads, runs } = settings;
  const python = await pythonEnv('spark4', ['pyspark>=4,<5', 'numpy', 'pandas', 'pyarrow']);
  const { name, paths: files } = await tripFiles('2019-yellow', settings);
  const steps = JSON.parse(
    await readFile(new URL('../../scripts/walkthrough/steps.json', import.meta.url), 'utf8'),
  );
  const columns = { categories: categoryFeatures, numbers: numberFeatures };
  const plan = {
    files,
    steps,
    ...columns,
    split: SPLIT,
    sql: SQL,
    threads,
    seed: 1234,
    output: join(scratch, 'spark'),
  };
  const planFile = join(scratch, 'plan.json');
  await writeFile(planFile, JSON.stringify(plan));
  const sides = await takeTurns([() => runTipjar(plan, settings), () => runSpark(python, planFile)], runs, {
    warmUp: false,
  });
  yield {
    title: `The taxi walkthroughs' ${steps.length} models, from files to scored output: ${figure(sides[0][0].kept)} trips of ${name}, ${threads} threads`,
    ...report(steps, sides),
  };
}
