import type { Algorithm } from '../algorithm';
import { algorithmOf, refOf, withoutParams } from '../algorithms';
import { deriveSeed } from '../random';
import { ranked, reportOf, tryCandidates, type SearchContext } from './candidates';
import { Proposer } from './proposer';
import type { SearchReport, Trial } from './spec';
import type { Candidate } from './fit-candidate';

/** Below this many rows one split is too noisy to choose by. */
const MAX_ROWS_TO_CROSS_VALIDATE = 100_000;
const FOLDS = 4;
/** Trials use a sample where all the rows would leave time for only a few. */
const TRIAL_ROWS_PER_BUDGET_SECOND = 15_000;
/** A search ends after this many trials that do not improve on the best. */
const PATIENCE = 40;
const SAFETY = 0.92;
const MAX_AVERAGED = 3;
/** The averaged trials' last fits may take this share of the budget. */
const MAX_AVERAGING_SHARE = 0.4;

export interface AutoSettings {
  algorithm: Algorithm;
  budgetSeconds: number;
  rows: number;
  threads: number;
  /** How many fits on all the rows follow the search, inside the budget. */
  finalFits: number;
}

function averageOf(trials: Trial[]): Candidate {
  const [first, ...averagedWith] = trials.map(({ algorithm, params, automatic }) => ({
    algorithm,
    params,
    automatic,
  }));
  return { ...first, averagedWith };
}

/**
 * A local search of one algorithm's parameters, in waves. The first trial, which is what no search gives, always finishes, so that there is a winner. Later trials have a
 * time limit such that their wave, and then the refit of the slowest possible winner, end within the budget.
 * The last trial is the average of the best few, for which time is kept unless it would take too much.
 */
export async function searchAutomatically(
  settings: AutoSettings,
  context: SearchContext,
): Promise<SearchReport> {
  const { algorithm, budgetSeconds, rows, threads, finalFits } = settings;
  const start = performance.now();
  const spent = () => (performance.now() - start) / 1000;
  const timed = { ...context, onProgress: () => context.onProgress(Math.min(1, spent() / budgetSeconds)) };

  const sampleRows = Math.min(rows, Math.round(TRIAL_ROWS_PER_BUDGET_SECOND * budgetSeconds));
  const splits = rows <= MAX_ROWS_TO_CROSS_VALIDATE ? FOLDS : 1;
  const validation = splits > 1 ? { folds: FOLDS } : { validationFraction: 1 / FOLDS };
  const refitPerTask = (finalFits * rows) / (sampleRows * (1 - 1 / FOLDS));

  const proposer = new Proposer(algorithm, context.fixed, deriveSeed(context.seed, 103));
  /** How many tasks' time a wave takes, with the refit after it. */
  const tasksFor = (candidates: number) => Math.ceil((candidates * splits) / threads) + refitPerTask;
  let reserved = 0;
  const limitFor = (candidates: number) =>
    (SAFETY * budgetSeconds - spent() - reserved) / tasksFor(candidates);
  const taskSecondsOf = (some: Trial[]) => some.reduce((sum, { seconds }) => sum + seconds / splits, 0);
  const trials: Trial[] = [];
  const tryWave = async (wave: Candidate[], limitSeconds?: number) =>
    trials.push(...(await tryCandidates(wave, validation, timed, { sampleRows, limitSeconds })));

  const usual = Object.keys(context.fixed).length === 0 ? withoutParams(algorithm) : algorithm;
  const plain = proposer.first();
  await tryWave([{ ...refOf(usual), params: {} }]);
  if (usual !== algorithm && limitFor(1) > 0) await tryWave([plain], limitFor(1));
  for (;;) {
    const best = ranked(trials, context.metric);
    if (best.length === 0 || trials.length - trials.indexOf(best[0]) > PATIENCE) break;
    const averagingSeconds = taskSecondsOf(best.slice(0, MAX_AVERAGED)) * tasksFor(1);
    reserved = averagingSeconds <= MAX_AVERAGING_SHARE * budgetSeconds ? averagingSeconds : 0;
    const taskSeconds = taskSecondsOf(
      best.filter((trial) => algorithmOf(trial).params.length > 0).slice(0, 1),
    );
    // Two tasks a thread even out their lengths, while there is time for that.
    const [wide, narrow] = [2, 1].map((tasksEach) => Math.ceil((tasksEach * threads) / splits));
    const width = limitFor(wide) > 3 * taskSeconds ? wide : narrow;
    const limitSeconds = limitFor(width);
    if (limitSeconds <= taskSeconds) break;
    const wave = Array.from({ length: width }).flatMap((): Candidate | [] => proposer.next(best) ?? []);
    if (wave.length === 0) break;
    await tryWave(wave, limitSeconds);
  }
  reserved = 0;
  const last = ranked(trials, context.metric).slice(0, MAX_AVERAGED);
  if (last.length > 1 && limitFor(1) > taskSecondsOf(last)) await tryWave([averageOf(last)], limitFor(1));
  return reportOf(trials, validation, context.metric);
}
