import { gather, gatherScores } from '../../ml/frame';
import { judgedRows, MIN_OUTCOMES, statusOf } from '../../ml/monitoring/live-status';
import { systematicSample } from '../../ml/validation/partition';
import { metricScores } from '../../model/scores';
import type { Evaluation } from '../../registry/evaluations/evaluation';
import { checkRows, MAX_CHECKED_ROWS, toJudged } from '../../registry/logs/live-checks';
import { LogStore } from '../../registry/logs/log-store';
import type { StoredVersion, TestMetrics } from '../../registry/models/version';
import type { JobContext } from '../queue/job-context';
import type { Tested } from './test-metrics';

/** Judges evaluated rows against a version's test rows, as its live rows are judged. */
export async function checkAgainstTest(
  version: StoredVersion,
  tested: Tested,
  { interval }: TestMetrics,
  context: JobContext,
): Promise<Pick<Evaluation, 'status' | 'checks'>> {
  const [{ labels }, scores] = [tested, metricScores(tested)];
  if (labels.length < MIN_OUTCOMES) return { status: 'too-few-outcomes' };
  const sample = systematicSample(labels.length, MAX_CHECKED_ROWS);
  const rows = judgedRows(
    version.task,
    Float64Array.from(gather(labels, sample)),
    gatherScores(scores, scores.length / labels.length, sample),
  );
  const checks = await checkRows(await toJudged(version, new LogStore(context)), rows, interval?.coverage);
  return { status: checks ? statusOf(checks) : 'untested', checks };
}
