import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { figure } from '../harness/compare.mjs';
import { resample, tripFiles } from '../harness/files.mjs';
import { canWatchMemory, watchMemory } from '../harness/memory.mjs';
import { HUNDRED_TREES, withTipjar } from '../harness/service.mjs';

const ROWS = 170_000_000;
const MAX_GIBIBYTES = 12;
const TITLE = `${figure(ROWS)} rows, once`;
/** A job process that has grown large is replaced after its job. */
const RESTART_MILLISECONDS = 2000;

const gibibytes = (bytes) => (bytes / 2 ** 30).toFixed(2);

export default async function* wholeYear(settings) {
  if (!canWatchMemory) return yield { title: TITLE, skipped: "it reads memory from Linux's /proc" };
  const { name, paths } = await tripFiles('2013-12-joined', settings);
  const file = join(settings.scratch, 'year.parquet');
  await resample(paths, ROWS, file, settings);
  const [ingestion, training] = await withTipjar(settings, async (tipjar) => {
    const first = await watchMemory(tipjar.pid, () =>
      tipjar.upload('/v1/datasets?name=year&recipe=taxi', file),
    );
    await setTimeout(RESTART_MILLISECONDS);
    const request = { model: 'tip-amount', dataset: 'year', target: 'tip_amount', params: HUNDRED_TREES };
    return [first, await watchMemory(tipjar.pid, () => tipjar.run('/v1/trainings', request))];
  });
  const { features, timings, metrics } = training.result;
  const row = (job, { seconds, memory }, outcome) => [
    job,
    figure(seconds),
    gibibytes(memory.job),
    gibibytes(memory.all),
    outcome,
  ];
  const peak = Math.max(ingestion.memory.all, training.memory.all);
  yield {
    title: `${TITLE}: resampled from ${name}, ${settings.threads} threads`,
    table: [
      ['', 'Time, s', 'Job process, GiB', 'All processes, GiB', ''],
      row('upload and ingestion', ingestion, `${figure(ingestion.result.rows.kept)} rows kept`),
      row(
        'boosting, 100 trees of depth 6',
        training,
        `${features.length} features; loading ${figure(timings.loadSeconds)} s, fitting ${figure(timings.fitSeconds)} s; r2 ${metrics.test.r2.toFixed(4)}`,
      ),
    ],
    verdicts: [
      {
        text: `${gibibytes(peak)} GiB at the peak. Target under ${MAX_GIBIBYTES} GiB`,
        met: peak < MAX_GIBIBYTES * 2 ** 30,
      },
    ],
  };
}
