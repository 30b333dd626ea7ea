import type { Fit } from '../algorithm';
import { DEFAULT_ECONOMY, validateDefaults, type Validations } from '../automatic';
import { assemble, needsRefit } from '../automatic/assemble';
import { chooseBlend, sumsOfParts, weigh, type Economy, type Part } from '../automatic/choose-blend';
import {
  heldRows,
  keepsFirstFit,
  secondsOf,
  splitsOf,
  validateMembers,
  type AutomaticRequest,
  type Validated,
} from '../automatic/folds';
import { mixBlends, shrinkBlend } from '../automatic/shrink-blend';
import { scoreWidth, type Selection } from '../frame';
import { scoresOfSums } from '../losses';
import type { MetricName } from '../metrics/metrics';
import { gradientBoosting } from '../trees/boosting';
import type { Holdout } from '../validation/partition';
import { ranked, reportOf, summarize } from './candidates';
import type { SearchReport, Trial } from './spec';
import { scoreTrial, standardError } from './trial';
import { Waves } from './waves';

/** Whoever asks for a search wants accuracy more than a small model. */
export const SEARCH_ECONOMY: Economy = { price: 0.002, maxNodes: 300_000 };
/** The rest of the budget is for choosing the blend, and for testing and storing it. */
const SAFETY = 0.9;
/** Every fold is fitted if the default members need no more than this share of the budget for them. */
const SHARE_FOR_DEFAULTS = 0.2;
const SHARE_FOR_NETWORK = 0.3;
/** With more members in hand, those without a weight are let go. */
const MAX_KEPT = 30;
/** More would only fit the validation rows' noise. */
const MAX_TRIED = 200;

export interface BlendSearch {
  budgetSeconds: number;
  metric: MetricName;
  threshold?: number;
}

function trialOf(
  { examples }: AutomaticRequest,
  splits: Holdout[],
  parts: Part[],
  search: BlendSearch,
): Trial {
  const scores = scoresOfSums(examples, heldRows(splits).length, sumsOfParts(parts));
  const scoreOn = (groups: Selection[]): Trial => {
    let at = 0;
    const results = groups.map((held) => {
      const own = scores.subarray(at, (at += held.length * scoreWidth(examples)));
      return {
        ...scoreTrial(examples, search, held, own),
        standardError: groups.length === 1 ? standardError(examples, search, held, own) : undefined,
        seconds: secondsOf(parts) / groups.length,
      };
    });
    return summarize(parts[0].member, results);
  };
  const bySplit = scoreOn(splits.map(({ held }) => held));
  // A split that lacks a rare class has no AUC, but all of them together may.
  return bySplit.error ? scoreOn([heldRows(splits)]) : bySplit;
}

/** The default members, on more splits than the default model takes if there is time for them. */
async function validateFirst(request: AutomaticRequest, budgetSeconds: number): Promise<Validations> {
  const { splits, validated } = await validateDefaults(request);
  const { count, at } = splitsOf(request);
  const seconds = (secondsOf(validated) * count) / splits.length / request.threads;
  if (keepsFirstFit(request) || seconds > SHARE_FOR_DEFAULTS * budgetSeconds) return { splits, validated };
  const all = Array.from({ length: count }, (_, fold) => splits.at(fold) ?? at(fold));
  return { splits: all, validated: await validateMembers(request, validated, all, { progress: [0, 0] }) };
}

/**
 * Validates one member after another until the time is used, and blends them. Each is a trial, as is the default model.
 * The last trial is the winner: the blend, unless the metric prefers one of the others.
 */
export async function searchBlends(
  given: AutomaticRequest,
  search: BlendSearch,
): Promise<Fit & { search: SearchReport }> {
  const { examples, rows, seed, threads } = given;
  const { budgetSeconds, metric } = search;
  const start = Date.now();
  const onProgress = async () => given.onProgress?.(Math.min(1, (Date.now() - start) / 1000 / budgetSeconds));
  const request = { ...given, onProgress };
  const { splits, validated: defaults } = await validateFirst(request, budgetSeconds);

  const trials: Trial[] = [];
  let best: { trial: Trial; parts: Part[] } | undefined;
  function judge(parts: Part[], name: Partial<Trial> = {}): void {
    const trial = { ...trialOf(request, splits, parts, search), ...name };
    trials.push(trial);
    if (!best || ranked([best.trial, trial], metric)[0] === trial) best = { trial, parts };
  }
  const blend = {
    algorithm: gradientBoosting.name,
    params: {},
    randomThresholds: undefined,
    automatic: true,
  };
  const plain = chooseBlend(examples, splits, defaults, DEFAULT_ECONOMY);
  judge(plain, blend);
  for (const own of defaults) judge([{ ...own, weight: 1 }]);

  const fitSeconds = (SHARE_FOR_NETWORK * budgetSeconds * threads) / (splits.length + 1);
  const waves = new Waves(request, splits, defaults, fitSeconds);
  // A refit has a quarter more rows than a fold, and as many more rounds.
  const refitSeconds = (some: Validated[]) =>
    (1.6 * secondsOf(some.filter((own) => needsRefit(request, own, SEARCH_ECONOMY)))) / splits.length;
  let pool = defaults;
  for (let place = defaults.length; place < MAX_TRIED;) {
    const left =
      SAFETY * budgetSeconds - (Date.now() - start) / 1000 - refitSeconds(pool) / Math.min(2, threads);
    // The wave may need a refit too.
    const deadline = Date.now() + (1000 * left * splits.length) / (splits.length + 1.6);
    const wave = waves.next().map((member) => ({ member, fits: [] }));
    const done = await validateMembers(request, wave, splits, { place, progress: [0, 0], deadline });
    for (const own of done) judge([{ ...own, weight: 1 }]);
    waves.record(done);
    pool = [...pool, ...done];
    if (pool.length > MAX_KEPT) pool = weigh(examples, heldRows(splits), pool);
    if (done.length < wave.length) break;
    place += wave.length;
  }

  const chosen = chooseBlend(examples, splits, pool, SEARCH_ECONOMY);
  const shrunk = shrinkBlend(examples, heldRows(splits), chosen, plain);
  judge(shrunk);
  // One of many members may lead on the metric by luck. Its mean with the blend is safer, if that scores better still.
  if (best!.parts !== shrunk) {
    trials.pop();
    judge(mixBlends(best!.parts, shrunk, 0.5));
  }
  const { trial, parts } = best!;
  const winner = { ...trial, ...blend, members: parts.map(({ member }) => member) };
  const validation =
    splits.length > 1
      ? { folds: splits.length }
      : { validationFraction: splits[0].held.length / rows.length };
  const report = reportOf(trials.with(-1, winner), validation, metric);
  return {
    ...(await assemble(request, splits, parts, SEARCH_ECONOMY)),
    params: { ...defaults[0].member.params, seed },
    search: { ...report, winner },
  };
}
