import { setImmediate } from 'node:timers/promises';
import { TipjarError, Unprocessable } from '../../common/errors';
import type { Params } from '../algorithm';
import { algorithmOf } from '../algorithms/index';
import { gather, gatherScores, withExposure, type Examples, type Selection } from '../frame';
import { lossOf, meanLoss } from '../losses';
import { standardDeviation } from '../metrics/bootstrap';
import { measure, requireMetric } from '../metrics/evaluate';
import type { MetricName } from '../metrics/metrics';
import { resolveParams } from '../params';
import { holdFold, holdOut, rowPredictor, type Holdout } from '../validation/partition';
import { deriveSeed } from '../random';
import { fitCandidate, type Candidate } from './fit-candidate';

const ERROR_PARTS = 5;

/** One fit and its scores. Plain JSON: the rows follow from the seed, so any machine finds the same ones. */
export interface TrialTask extends Candidate {
  /** Models that follow from this one, and are scored too. */
  parts?: Params[];
  metric: MetricName;
  threshold?: number;
  seed: number;
  validation: { folds: number; fold: number } | { fraction: number };
  /** Use only a random sample of this many of the training rows. */
  sampleRows?: number;
  limitSeconds?: number;
}

/** A fold has no `standardError`: the other folds' scores give a better one. */
export type TrialResult = { seconds: number } & (
  { score: number; standardError?: number } | { error: string }
);

/** Gives what `runTrial` does, in the order of the tasks, and calls `onDone` as each one ends. */
export type RunTrials = (tasks: TrialTask[], onDone: () => Promise<void>) => Promise<TrialResult[][]>;

export interface TrialRequest {
  examples: Examples;
  /** All the training rows. */
  rows: Selection;
  task: TrialTask;
  threads: number;
}

function splitFor({
  examples,
  rows,
  task: { validation, sampleRows = Infinity, seed },
}: TrialRequest): Holdout {
  const sample =
    sampleRows < rows.length
      ? holdOut(examples, rows, sampleRows / rows.length, deriveSeed(seed, 101)).held
      : rows;
  const split =
    'folds' in validation
      ? holdFold(examples, sample, validation.folds, validation.fold, deriveSeed(seed, 102))
      : holdOut(examples, sample, validation.fraction, deriveSeed(seed, 102));
  if (split.fit.length > 0 && split.held.length > 0) return split;
  throw new Unprocessable(`${rows.length} training rows are too few to validate on. Train without a search.`);
}

type Judging = Pick<TrialTask, 'metric' | 'threshold'>;

/** Of a predictor's scores of the held rows, from those of a few interleaved parts of them. */
export function standardError(
  examples: Examples,
  { metric, threshold }: Judging,
  held: Selection,
  raw: Float64Array,
): number {
  const [labels, scores] = [gather(examples.labels, held), withExposure(examples, held, raw)];
  const partScores = Array.from({ length: ERROR_PARTS }, (_, part) => {
    const size = Math.max(0, Math.ceil((labels.length - part) / ERROR_PARTS));
    const rows = new Uint32Array(size).map((_, i) => part + i * ERROR_PARTS);
    return measure(
      metric,
      gather(labels, rows),
      gatherScores(scores, scores.length / labels.length, rows),
      threshold,
      examples.loss,
    );
  });
  return standardDeviation(partScores.filter(Number.isFinite)) / Math.sqrt(ERROR_PARTS);
}

/** Where rows have weights and the metric is the fit's own loss, a trial is judged as the fit is. */
function weightedScore(
  examples: Examples,
  metric: MetricName,
  rows: Selection,
  scores: Float64Array,
): number | undefined {
  if (!examples.weights || metric !== lossOf(examples).metric) return undefined;
  const loss = meanLoss(examples, rows, scores);
  return metric === 'rmse' ? Math.sqrt(loss) : loss;
}

/** A failure that the user can correct, such as divergence, is a trial's result. Any other is thrown. */
function asFailure(error: unknown): { error: string } {
  if (error instanceof TipjarError) return { error: error.message };
  throw error;
}

/** The metric of a predictor's scores of the held rows, or why they have none. */
export function scoreTrial(
  examples: Examples,
  { metric, threshold }: Judging,
  held: Selection,
  raw: Float64Array,
): { score: number } | { error: string } {
  try {
    const [labels, scores] = [gather(examples.labels, held), withExposure(examples, held, raw)];
    const plain = requireMetric(examples.task, metric, labels, scores, threshold, examples.loss);
    return { score: weightedScore(examples, metric, held, raw) ?? plain };
  } catch (error) {
    return asFailure(error);
  }
}

/** Gives the result for the task's `params`, and then one for each of its `parts`. */
export async function runTrial(request: TrialRequest): Promise<TrialResult[]> {
  const { examples, task, threads } = request;
  const { seed, parts = [], limitSeconds = Infinity } = task;
  let start = performance.now();
  const elapsed = () => (performance.now() - start) / 1000;
  const onProgress = async () => {
    if (elapsed() > limitSeconds) throw new Unprocessable('Stopped to keep within the time budget.');
    await setImmediate();
  };
  try {
    const algorithm = algorithmOf(task);
    const params = resolveParams(algorithm, task.params);
    const { fit, held } = splitFor(request);
    const fitting = {
      examples,
      rows: fit,
      seed,
      threads,
      onProgress,
      cacheKey: {},
    };
    const { predictor } = await fitCandidate(task, fitting);
    const predict = rowPredictor(examples, held);
    const assess = async (part?: Params): Promise<TrialResult> => {
      try {
        const model = part
          ? (algorithm.nesting?.cut?.(predictor, params, resolveParams(algorithm, part)) ??
            (await fitCandidate({ ...task, params: part }, fitting)).predictor)
          : predictor;
        const raw = predict(model);
        const result = scoreTrial(examples, task, held, raw);
        const isAlone = 'score' in result && !('folds' in task.validation);
        return {
          ...result,
          standardError: isAlone ? standardError(examples, task, held, raw) : undefined,
          seconds: elapsed(),
        };
      } catch (error) {
        return { ...asFailure(error), seconds: elapsed() };
      }
    };
    const results = [await assess()];
    const fitMs = performance.now() - start;
    for (const part of parts) {
      // Each part's time is that of the shared fit and its own.
      start = performance.now() - fitMs;
      results.push(await assess(part));
    }
    return results;
  } catch (error) {
    return [task.params, ...parts].map(() => ({ ...asFailure(error), seconds: elapsed() }));
  }
}
