import { Unprocessable } from '../../common/errors';
import type { OnProgress, Params } from '../algorithm';
import type { Feature } from '../frame';
import { standardDeviation } from '../metrics/bootstrap';
import { higherIsBetter, type MetricName } from '../metrics/metrics';
import { findNestedGroups } from './nested-groups';
import type { SearchReport, Trial } from './spec';
import type { RunTrials, TrialResult, TrialTask } from './trial';
import { withFixed, type Candidate } from './fit-candidate';

export type ValidationScheme = { folds: number } | { validationFraction: number };

export interface SearchContext {
  features: readonly Feature[];
  metric: MetricName;
  threshold?: number;
  seed: number;
  /** The request's own parameters, which every trial has unless it sets them itself. */
  fixed: Params;
  runTrials: RunTrials;
  onProgress: OnProgress;
}

export function summarize(candidate: Candidate, results: TrialResult[]): Trial {
  const seconds = Math.round(1000 * results.reduce((sum, result) => sum + result.seconds, 0)) / 1000;
  const failed = results.find((result) => 'error' in result);
  if (failed) return { ...candidate, seconds, error: failed.error };
  const scored = results.filter((result) => 'score' in result);
  const scores = scored.map(({ score }) => score);
  return {
    ...candidate,
    score: scores.reduce((sum, score) => sum + score, 0) / scores.length,
    spread: scores.length > 1 ? standardDeviation(scores) : scored[0].standardError,
    seconds,
  };
}

/** Scores every candidate on the same folds. Each fold is a task of its own, to keep all cores busy. */
export async function tryCandidates(
  candidates: Candidate[],
  validation: ValidationScheme,
  { features, metric, threshold, seed, fixed, runTrials, onProgress }: SearchContext,
  limits: Pick<TrialTask, 'sampleRows' | 'limitSeconds'> = {},
): Promise<Trial[]> {
  const splits: TrialTask['validation'][] =
    'folds' in validation
      ? Array.from({ length: validation.folds }, (_, fold) => ({ folds: validation.folds, fold }))
      : [{ fraction: validation.validationFraction }];
  const complete = candidates.map((candidate) => withFixed(candidate, fixed));
  const groups = findNestedGroups(complete, features);
  const tasks = groups.flatMap(([whole, ...parts]) =>
    splits.map((split) => ({
      ...complete[whole],
      parts: parts.map((part) => complete[part].params),
      metric,
      threshold,
      seed,
      validation: split,
      ...limits,
    })),
  );
  let done = 0;
  const results = await runTrials(tasks, () => onProgress(++done / tasks.length));
  const trials = new Array<Trial>(candidates.length);
  groups.forEach((group, f) => {
    const folds = results.slice(f * splits.length, (f + 1) * splits.length);
    group.forEach(
      (i, member) =>
        (trials[i] = summarize(
          candidates[i],
          folds.map((fold) => fold[member]),
        )),
    );
  });
  return trials;
}

/** The trials that have a score, best first. Of equal ones, the earlier comes first. */
export function ranked(trials: Trial[], metric: MetricName): Trial[] {
  const sign = higherIsBetter(metric) ? -1 : 1;
  return trials.filter(({ score }) => score !== undefined).sort((a, b) => sign * (a.score! - b.score!));
}

export function reportOf(trials: Trial[], validation: ValidationScheme, metric: MetricName): SearchReport {
  const winner = ranked(trials, metric).at(0);
  if (!winner) throw new Unprocessable(`Every trial of the search failed. The first: ${trials[0].error}`);
  return { metric, ...validation, trials, winner };
}
