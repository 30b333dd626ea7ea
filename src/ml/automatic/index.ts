import type { Algorithm, Fit, FitRequest, Params } from '../algorithm';
import { blendPredictors } from '../blend';
import { scoreWidth, type Selection } from '../frame';
import { resolveParams } from '../params';
import { mapSums, sumsOf } from '../predictor';
import { deriveSeed } from '../random';
import { tasks } from '../task';
import { runSideBySide } from '../threads/side-by-side';
import { gradientBoosting } from '../trees/boosting';
import { levelWarnings } from '../trees/growing';
import { MAX_ROWS_TO_CROSS_FIT, rowsToHold } from '../validation/held-out';
import {
  FOLDS,
  forwardHoldouts,
  holdPart,
  predictSums,
  standardFolds,
  type Holdout,
} from '../validation/partition';
import { blendScores, chooseWeights } from './blend-weights';
import { fitMember, type MemberFit, type MemberRequest } from './fit-member';
import { chooseMembers, type Member } from './members';

/** With fewer rows, validation says nothing, and boosting takes its fixed defaults. */
const MIN_ROWS = 30;
/** Folds are added until this many rows have been validated. */
const MIN_VALIDATION_ROWS = 1200;
/** More would not choose any better. */
const MAX_VALIDATION_ROWS = 30_000;
/** A larger table does not miss its validation rows. */
const MAX_ROWS_TO_REFIT = 1_000_000;
/** Every fold is fitted if they need no more than this many rounds between them. */
const MAX_CHEAP_ROUNDS = 2000;
/** A longer run shows a model that wants more rows, and gains more from a refit than from an average of folds. */
const MAX_ROUNDS_TO_AVERAGE = 250;
const MAX_AVERAGED_NODES = 150_000;
/** A smaller table is done before a helper thread has warmed up. */
const MIN_CELLS_FOR_HELPERS = 20_000;

type AutomaticRequest = Omit<FitRequest, 'params'>;

type Work = Pick<MemberRequest, 'member' | 'rows' | 'held' | 'rounds' | 'seed'>;

const total = (values: number[]): number => values.reduce((sum, value) => sum + value, 0);
const roundsOf = (fits: MemberFit[]): number => total(fits.map(({ history }) => history.length));
const nodesOf = (fits: MemberFit[]): number =>
  total(
    fits.flatMap(({ predictor }) =>
      sumsOf(predictor).flatMap(({ trees }) => trees.map(({ feature }) => feature.length)),
    ),
  );

function concatenate<List extends Float64Array | Selection>(parts: List[], whole: List): List {
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}

/** Fits that run side by side, and fill the stretch of the progress bar between `from` and `to`. */
function fitAll(request: AutomaticRequest, works: Work[], from: number, to: number): Promise<MemberFit[]> {
  const { examples, rows, threads, onProgress } = request;
  let [done, reached] = [0, 0];
  const report = async (part: number) =>
    onProgress?.(from + (to - from) * (reached = Math.max(reached, (done + part) / works.length)));
  const inputAt = (index: number, own: number, isHere: boolean): MemberRequest => ({
    ...works[index],
    examples,
    threads: own,
    onProgress: isHere ? report : undefined,
  });
  const batch = {
    path: 'automatic/fit-member',
    task: fitMember,
    count: works.length,
    inputAt,
    onDone: () => (done++, report(0)),
  };
  return runSideBySide(
    batch,
    examples,
    rows.length * examples.features.length < MIN_CELLS_FOR_HELPERS ? 1 : threads,
  );
}

/** An interval or a threshold is exact for the very model that was validated, so a table that can spare the rows keeps it. */
function keepsFirstFit({ examples, rows, validationRows }: AutomaticRequest): boolean {
  return !examples.times && rows.length > (validationRows ? MAX_ROWS_TO_CROSS_FIT : MAX_ROWS_TO_REFIT);
}

/** A large table holds only some of its first fold. */
function splitsOf(request: AutomaticRequest): (fold: number) => Holdout {
  const { examples, rows, seed } = request;
  const folds = standardFolds(examples, rows, seed);
  const share =
    ((keepsFirstFit(request) ? rowsToHold(rows.length) : MAX_VALIDATION_ROWS) * FOLDS) / rows.length;
  const isHeld = (i: number): boolean => deriveSeed(seed, examples.groups?.[rows[i]] ?? i) / 2 ** 32 < share;
  const parts = share < 1 ? folds.map((fold, i) => (isHeld(i) ? fold : FOLDS)) : folds;
  return (fold) => holdPart(rows, parts, fold);
}

/** A fold that happens to hold no hard row goes on long after the others, and grows overconfident. */
function capAtMedian({ examples }: AutomaticRequest, fits: MemberFit[], splits: Holdout[]): MemberFit[] {
  const rounds = fits.map(({ history }) => history.length).sort((a, b) => a - b)[fits.length >> 1];
  return fits.map((fit, fold) => {
    if (fit.history.length <= rounds) return fit;
    const predictor = mapSums(fit.predictor, (sum) => ({ ...sum, trees: sum.trees.slice(0, rounds) }));
    return {
      predictor,
      history: fit.history.slice(0, rounds),
      sums: predictSums(examples, splits[fold].held, predictor),
    };
  });
}

/** Validates the members on the first fold, and then on as many more as are needed or come cheap. */
async function validate(
  request: AutomaticRequest,
  members: Member[],
): Promise<{ splits: Holdout[]; fits: MemberFit[][] }> {
  const { seed, validationRows = 0 } = request;
  const windows = request.examples.times && forwardHoldouts(request.examples, request.rows);
  const splitAt = windows ? (fold: number) => windows[fold] : splitsOf(request);
  const worksOf = ({ fit, held }: Holdout, fold: number): Work[] =>
    members.map((member, m) => ({ member, rows: fit, held, seed: deriveSeed(seed, 400 + FOLDS * m + fold) }));
  const first = splitAt(0);
  const firstFits = await fitAll(request, worksOf(first, 0), 0, keepsFirstFit(request) ? 1 : 0.4);

  const isCheap = members.length > 1 && FOLDS * roundsOf(firstFits) <= MAX_CHEAP_ROUNDS;
  const needed = Math.ceil(Math.max(MIN_VALIDATION_ROWS, validationRows) / first.held.length);
  // One window of time may be unlike the next, however many rows it has.
  const wanted = windows ? Math.ceil(MAX_VALIDATION_ROWS / first.held.length) : isCheap ? FOLDS : needed;
  const others = Array.from({ length: Math.min(windows?.length ?? FOLDS, wanted) - 1 }, (_, i) =>
    splitAt(i + 1),
  );
  const all = [
    ...firstFits,
    ...(await fitAll(
      request,
      others.flatMap((split, i) => worksOf(split, i + 1)),
      0.4,
      0.8,
    )),
  ];
  const splits = [first, ...others];
  const byMember = members.map((_, m) => all.filter((_, i) => i % members.length === m));
  return { splits, fits: byMember.map((fits) => capAtMedian(request, fits, splits)) };
}

/** The models to keep of each member: those of its folds, or one that is fitted again on every row. */
async function finish(
  request: AutomaticRequest,
  members: Member[],
  splits: Holdout[],
  fits: MemberFit[][],
): Promise<MemberFit[][]> {
  const { examples, rows, seed } = request;
  if (keepsFirstFit(request)) return fits;
  // Among classes, a long run may only show folds without a hard row.
  const isShort =
    tasks[examples.task].hasClasses || fits.every((own) => roundsOf(own) <= FOLDS * MAX_ROUNDS_TO_AVERAGE);
  if (splits.length === FOLDS && isShort && nodesOf(fits.flat()) <= MAX_AVERAGED_NODES) return fits;
  const works = members.map((member, m): Work => {
    const rounds = Math.ceil((roundsOf(fits[m]) / splits.length) * (rows.length / splits[0].fit.length));
    return { member, rows, rounds, seed: deriveSeed(seed, 450 + m) };
  });
  return (await fitAll(request, works, 0.8, 1)).map((fit) => [fit]);
}

function canValidate(request: AutomaticRequest): boolean {
  const { examples, rows, seed } = request;
  if (rows.length < MIN_ROWS) return false;
  const varies = (own: Selection) => own.some((row) => examples.labels[row] !== examples.labels[own[0]]);
  if (examples.times) {
    const windows = forwardHoldouts(examples, rows);
    return windows.length > 0 && windows.every(({ fit }) => varies(fit));
  }
  const folds = standardFolds(examples, rows, seed);
  const labelsOutside = (fold: number) => rows.filter((_, i) => folds[i] !== fold);
  return Array.from({ length: FOLDS }).every(
    (_, fold) => folds.includes(fold) && varies(labelsOutside(fold)),
  );
}

/** Boosting that chooses its own size, and on a small table blends a few models, all inside the training rows. */
export async function fitAutomatically(request: AutomaticRequest): Promise<Fit> {
  const { examples, rows, seed } = request;
  if (!canValidate(request))
    return gradientBoosting.fit({ ...request, params: resolveParams(gradientBoosting, {}) });
  const candidates = chooseMembers(examples, rows);
  const { splits, fits } = await validate(request, candidates);

  const count = total(splits.map(({ held }) => held.length));
  const held = concatenate(
    splits.map((split) => split.held),
    new Uint32Array(count),
  );
  const sums = fits.map((own) =>
    concatenate(
      own.map((fit) => fit.sums!),
      new Float64Array(count * scoreWidth(examples)),
    ),
  );
  const weights = chooseWeights(examples, held, sums);
  const used = <T>(list: T[]): T[] => list.filter((_, m) => weights[m] > 0);
  const kept = await finish(request, used(candidates), splits, used(fits));

  const members = used(candidates).map((member, m) => ({
    ...member,
    weight: used(weights)[m],
    fits: kept[m].length,
    rounds: roundsOf(kept[m]) || undefined,
  }));
  const parts = kept.flatMap((own, m) =>
    own.map(({ predictor }) => ({ predictor, weight: members[m].weight / own.length })),
  );
  const params: Params = { ...candidates[0].params, seed };
  return {
    predictor: blendPredictors(parts),
    params,
    members,
    validation: { rows: held, scores: blendScores(examples, count, sums, weights) },
    objectiveHistory: (weights[0] > 0 ? kept : fits)[0][0].history,
    warnings: levelWarnings(examples.features),
  };
}

/** What a training with no parameters gets. Versions and trials list it under boosting's name. */
export const defaultModel: Algorithm = {
  ...gradientBoosting,
  description: 'Boosting that chooses its own size, blended with other models on a small table.',
  params: [],
  validates: true,
  fit: fitAutomatically,
  nesting: undefined,
};
