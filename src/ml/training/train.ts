import { Unprocessable } from '../../common/errors';
import type { Fit, FitRequest, OnProgress, Params } from '../algorithm';
import { algorithmOf, refOf, requireAlgorithm, withoutParams } from '../algorithms/index';
import { fitAutomatically } from '../automatic';
import { canValidate } from '../automatic/folds';
import type { Examples, Selection } from '../frame';
import { fitCandidate, withFixed, type Candidate } from '../search/fit-candidate';
import { fitWithValidation, validationCost } from '../validation/held-out';
import { primaryMetric, type MetricName } from '../metrics/metrics';
import { checkPlan, hasParams, type Plan } from './plan';
import { calibrate, validationRowsFor, type Calibration } from './calibrate';
import { searchAutomatically } from '../search/auto';
import { SEARCH_ECONOMY, searchBlends } from '../search/blend-search';
import { searchGrid } from '../search/grid';
import { localTrials } from '../search/local-trials';
import { DEFAULT_BUDGET_SECONDS, type Search, type SearchReport } from '../search/spec';
import type { RunTrials } from '../search/trial';

export { checkPlan, type Plan } from './plan';
export { searchReportSchema, searchSchema, type Search, type SearchReport } from '../search/spec';
export { runTrial, type RunTrials, type TrialResult, type TrialTask } from '../search/trial';

const SEARCH_SHARE_OF_PROGRESS = 0.85;

export interface TrainRequest {
  examples: Examples;
  /** The training rows. No other row influences the result. */
  rows: Selection;
  plan: Plan;
  threads: number;
  onProgress?: (fraction: number, message: string) => Promise<void>;
  /** Runs a search's trials elsewhere. By default they run on this machine's threads. */
  runTrials?: RunTrials;
  /** The plan's search, if it has been run on earlier rows. */
  searched?: SearchReport;
}

export type Trained = Fit & Calibration & { algorithm: string; search?: SearchReport };

const needsValidation = (plan: Plan): boolean => validationRowsFor(plan) > 0;

function budgetOf(search: Search | undefined): number {
  if (search === 'auto') return DEFAULT_BUDGET_SECONDS;
  return search && 'auto' in search ? (search.budgetSeconds ?? DEFAULT_BUDGET_SECONDS) : Infinity;
}

const metricOf = (search: Search, { task, loss }: Examples): MetricName =>
  (search === 'auto' ? undefined : search.metric) ?? primaryMetric(task, loss);

async function runSearch(
  request: TrainRequest,
  search: Search,
  onProgress: OnProgress,
): Promise<SearchReport> {
  const { examples, rows, plan, threads } = request;
  const algorithm = requireAlgorithm(plan.algorithm);
  const context = {
    features: examples.features,
    metric: metricOf(search, examples),
    threshold: plan.threshold,
    seed: plan.seed,
    fixed: plan.params as Params,
    runTrials: request.runTrials ?? localTrials(examples, rows, threads),
    onProgress,
  };
  await onProgress(0);
  if (search !== 'auto' && 'grid' in search) return searchGrid(algorithm.name, search, context);
  const finalFits = needsValidation(plan) ? validationCost(rows.length) : 1;
  const budgetSeconds = budgetOf(search);
  return searchAutomatically({ algorithm, budgetSeconds, rows: rows.length, threads, finalFits }, context);
}

async function fitFinal(candidate: Candidate, plan: Plan, request: Omit<FitRequest, 'params'>): Promise<Fit> {
  if (!needsValidation(plan)) return fitCandidate(candidate, request);
  if (algorithmOf(candidate).validates && !candidate.averagedWith) {
    const fit = await fitCandidate(candidate, { ...request, validationRows: validationRowsFor(plan) });
    if (fit.validation) return fit;
  }
  return fitWithValidation((own) => fitCandidate(candidate, own), request);
}

type Stage = (from: number, to: number, message: string) => OnProgress;

async function searchAndFit(request: TrainRequest, stage: Stage): Promise<Omit<Trained, keyof Calibration>> {
  const { examples, rows, plan, threads, searched } = request;
  const named = requireAlgorithm(plan.algorithm);
  const fitting = {
    examples,
    rows,
    seed: plan.seed,
    threads,
    isFinal: true,
    hasQuantiles: plan.quantiles !== undefined,
  };
  const blending = {
    ...fitting,
    validationRows: validationRowsFor(plan),
    onProgress: stage(0, 1, 'Searching'),
  };
  const members = searched?.winner.members;
  if (members) {
    const fit = await fitAutomatically(blending, { members, economy: SEARCH_ECONOMY });
    return { ...fit, algorithm: named.name, search: searched };
  }
  const budgetSeconds = budgetOf(plan.search);
  const isOpen = plan.algorithm === undefined && !hasParams(plan) && budgetSeconds < Infinity;
  if (plan.search && isOpen && !searched && canValidate(fitting)) {
    const search = { budgetSeconds, metric: metricOf(plan.search, examples), threshold: plan.threshold };
    return { ...(await searchBlends(blending, search)), algorithm: named.name };
  }
  const searchShare = plan.search ? SEARCH_SHARE_OF_PROGRESS : 0;
  const search =
    searched ?? (plan.search && (await runSearch(request, plan.search, stage(0, searchShare, 'Searching'))));
  const chosen = search?.winner ?? { ...refOf(hasParams(plan) ? named : withoutParams(named)), params: {} };
  const onProgress = stage(searchShare, 1, `Fitting ${chosen.algorithm}`);
  const fit = await fitFinal(withFixed(chosen, plan.params as Params), plan, { ...fitting, onProgress });
  return { ...fit, algorithm: chosen.algorithm, ...(search && { search }) };
}

/** Searches if the plan asks for it, then fits the one model, with its interval or its threshold. */
export async function trainModel(request: TrainRequest): Promise<Trained> {
  const { examples, rows, plan, threads, onProgress } = request;
  checkPlan(plan, examples.task, Infinity);
  if (rows.length === 0) {
    throw new Unprocessable('There are no training rows. Lower testFraction, or raise sampleFraction.');
  }
  const start = performance.now();
  const stage: Stage = (from, to, message) => async (fraction) =>
    onProgress?.(from + fraction * (to - from), message);
  const { validation, ...fit } = await searchAndFit(request, stage);
  const calibrated =
    validation && needsValidation(plan) && (await calibrate(examples, plan, validation, threads));

  const seconds = (performance.now() - start) / 1000;
  if (seconds > budgetOf(plan.search)) {
    fit.warnings.push(
      `The search and the final fit took ${seconds.toFixed(1)} s, over the budget of ${budgetOf(plan.search)} s: the first trial and the final fit always finish. Raise budgetSeconds, or lower sampleFraction.`,
    );
  }
  return { ...fit, ...calibrated };
}
