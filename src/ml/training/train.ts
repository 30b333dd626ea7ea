import { Unprocessable } from '../../common/errors';
import type { Fit, OnProgress, Params } from '../algorithm';
import { requireAlgorithm } from '../algorithms/index';
import type { Examples, Selection } from '../frame';
import { fitWithInterval, intervalCost } from '../intervals/fit';
import { primaryMetric } from '../metrics/metrics';
import { resolveParams } from '../params';
import { algorithmsFor, checkPlan, type Plan } from './plan';
import type { IntervalPredictor } from '../predictor';
import { searchAutomatically } from '../search/auto';
import { searchGrid } from '../search/grid';
import { localTrials } from '../search/local-trials';
import { spaces } from '../search/spaces';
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
}

export type Trained = Fit & { algorithm: string; interval?: IntervalPredictor; search?: SearchReport };

function budgetOf(search: Search | undefined): number {
  if (search === 'auto') return DEFAULT_BUDGET_SECONDS;
  return search && 'auto' in search ? (search.budgetSeconds ?? DEFAULT_BUDGET_SECONDS) : Infinity;
}

async function runSearch(
  request: TrainRequest,
  search: Search,
  onProgress: OnProgress,
): Promise<SearchReport> {
  const { examples, rows, plan, threads } = request;
  const algorithm = requireAlgorithm(plan.algorithm);
  const context = {
    metric: (search === 'auto' ? undefined : search.metric) ?? primaryMetric(examples.task),
    threshold: plan.threshold,
    seed: plan.seed,
    fixed: plan.params as Params,
    runTrials: request.runTrials ?? localTrials(examples, rows, threads),
    onProgress,
  };
  await onProgress(0);
  if (search !== 'auto' && 'grid' in search) return searchGrid(algorithm.name, search, context);
  const open = plan.algorithm === undefined && Object.keys(plan.params).length === 0;
  const algorithms = open ? algorithmsFor(examples.task).filter(({ name }) => spaces[name]) : [algorithm];
  const finalFits = plan.interval === undefined ? 1 : intervalCost(rows.length);
  const budgetSeconds = budgetOf(search);
  return searchAutomatically({ algorithms, budgetSeconds, rows: rows.length, threads, finalFits }, context);
}

/** Searches if the plan asks for it, then fits the one model, with its interval. */
export async function trainModel(request: TrainRequest): Promise<Trained> {
  const { examples, rows, plan, threads, onProgress } = request;
  checkPlan(plan, examples.task, Infinity);
  if (rows.length === 0) {
    throw new Unprocessable('There are no training rows. Lower testFraction, or raise sampleFraction.');
  }
  const start = performance.now();
  const stage = (from: number, to: number, message: string) => async (fraction: number) =>
    onProgress?.(from + fraction * (to - from), message);

  const searchShare = plan.search ? SEARCH_SHARE_OF_PROGRESS : 0;
  const search = plan.search && (await runSearch(request, plan.search, stage(0, searchShare, 'Searching')));
  const algorithm = requireAlgorithm(search?.winner.algorithm ?? plan.algorithm);
  const fitRequest = {
    examples,
    rows,
    params: resolveParams(algorithm, { ...plan.params, ...search?.winner.params }),
    seed: plan.seed,
    threads,
    onProgress: stage(searchShare, 1, `Fitting ${algorithm.name}`),
  };
  const fit = await (plan.interval === undefined
    ? algorithm.fit(fitRequest)
    : fitWithInterval(algorithm, fitRequest, plan.interval));

  const seconds = (performance.now() - start) / 1000;
  if (seconds > budgetOf(plan.search)) {
    fit.warnings.push(
      `The search and the final fit took ${seconds.toFixed(1)} s, over the budget of ${budgetOf(plan.search)} s: the first trial and the final fit always finish. Raise budgetSeconds, or lower sampleFraction.`,
    );
  }
  return { ...fit, algorithm: algorithm.name, ...(search && { search }) };
}
