import type { Algorithm } from '../algorithm';
import { deriveSeed } from '../random';
import { ranked, reportOf, tryCandidates, type Candidate, type SearchContext } from './candidates';
import { Proposer } from './proposer';
import type { SearchReport, Trial } from './spec';

/** Below this many rows one split is too noisy to choose by. */
const MAX_ROWS_TO_CROSS_VALIDATE = 100_000;
const FOLDS = 4;
/** Trials use a sample where all the rows would leave time for only a few. */
const TRIAL_ROWS_PER_BUDGET_SECOND = 15_000;
/** A search ends after this many trials that do not improve on the best. */
const PATIENCE = 40;
const SAFETY = 0.92;

export interface AutoSettings {
  algorithms: readonly Algorithm[];
  budgetSeconds: number;
  rows: number;
  threads: number;
  /** How many fits on all the rows follow the search, inside the budget. */
  finalFits: number;
}

/**
 * A local search in waves. The first trial always finishes, so that there is a winner. Later trials have a
 * time limit such that their wave, and then the refit of the slowest possible winner, end within the budget.
 */
export async function searchAutomatically(
  settings: AutoSettings,
  context: SearchContext,
): Promise<SearchReport> {
  const { algorithms, budgetSeconds, rows, threads, finalFits } = settings;
  const start = performance.now();
  const spent = () => (performance.now() - start) / 1000;
  const timed = { ...context, onProgress: () => context.onProgress(Math.min(1, spent() / budgetSeconds)) };

  const sampleRows = Math.min(rows, Math.round(TRIAL_ROWS_PER_BUDGET_SECOND * budgetSeconds));
  const splits = rows <= MAX_ROWS_TO_CROSS_VALIDATE ? FOLDS : 1;
  const validation = splits > 1 ? { folds: FOLDS } : { validationFraction: 1 / FOLDS };
  const refitPerTask = (finalFits * rows) / (sampleRows * (1 - 1 / FOLDS));

  const proposer = new Proposer(algorithms, context.fixed, deriveSeed(context.seed, 103));
  const limitFor = (candidates: number) =>
    (SAFETY * budgetSeconds - spent()) / (Math.ceil((candidates * splits) / threads) + refitPerTask);
  const trials: Trial[] = [];
  const tryWave = async (wave: Candidate[], limitSeconds?: number) =>
    trials.push(...(await tryCandidates(wave, validation, timed, { sampleRows, limitSeconds })));

  const [first, ...others] = proposer.defaults();
  await tryWave([first]);
  if (others.length > 0 && limitFor(others.length) > 0) await tryWave(others, limitFor(others.length));
  for (;;) {
    const best = ranked(trials, context.metric);
    if (best.length === 0 || trials.length - trials.indexOf(best[0]) > PATIENCE) break;
    const taskSeconds = best[0].seconds / splits;
    // Two tasks a thread even out their lengths, while there is time for that.
    const [wide, narrow] = [2, 1].map((tasksEach) => Math.ceil((tasksEach * threads) / splits));
    const width = limitFor(wide) > 3 * taskSeconds ? wide : narrow;
    const limitSeconds = limitFor(width);
    if (limitSeconds <= taskSeconds) break;
    const wave = Array.from({ length: width }).flatMap((): Candidate | [] => proposer.next(best) ?? []);
    if (wave.length === 0) break;
    await tryWave(wave, limitSeconds);
  }
  return reportOf(trials, validation, context.metric);
}
