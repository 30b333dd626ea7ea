import type { FitRequest } from '../algorithm';
import { scoreWidth, type Examples, type Selection } from '../frame';
import { mapSums } from '../predictor';
import { deriveSeed } from '../random';
import { costOf } from '../scoring/cost';
import { runSideBySide } from '../threads/side-by-side';
import { MAX_ROWS_TO_CROSS_FIT, rowsToHold } from '../validation/held-out';
import {
  FOLDS,
  forwardHoldouts,
  holdPart,
  predictSums,
  standardFolds,
  type Holdout,
} from '../validation/partition';
import { fitMember, type MemberFit, type MemberRequest } from './fit-member';
import type { Member } from './members';

/** With fewer rows, validation says nothing. */
const MIN_ROWS = 30;
/** More would not choose any better. */
export const MAX_VALIDATION_ROWS = 30_000;
/** A larger table does not miss its validation rows. */
const MAX_ROWS_TO_REFIT = 1_000_000;
/** A smaller table is done before a helper thread has warmed up. */
const MIN_CELLS_FOR_HELPERS = 2000;

export type AutomaticRequest = Omit<FitRequest, 'params'>;

export type Work = Pick<
  MemberRequest,
  'member' | 'rows' | 'held' | 'rounds' | 'temperature' | 'seed' | 'deadline'
>;

/** A member, with its fit for each of the same splits as every other member's. */
export interface Validated {
  member: Member;
  fits: MemberFit[];
}

export const total = (values: number[]): number => values.reduce((sum, value) => sum + value, 0);

export const secondsOf = (members: Validated[]): number =>
  total(members.flatMap(({ fits }) => fits.map(({ seconds }) => seconds)));

function concatenate<List extends Float64Array | Selection>(parts: List[], whole: List): List {
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}

export function heldRows(splits: Holdout[]): Selection {
  const parts = splits.map(({ held }) => held);
  return concatenate(parts, new Uint32Array(total(parts.map(({ length }) => length))));
}

/** Of `heldRows`, laid out [row][class]. */
export function heldSums({ fits }: Validated): Float64Array {
  const parts = fits.map(({ sums }) => sums!);
  return concatenate(parts, new Float64Array(total(parts.map(({ length }) => length))));
}

/** Fits that run side by side, and fill the stretch of the progress bar between `from` and `to`. */
export function fitAll(
  { examples, rows, threads, onProgress }: AutomaticRequest,
  works: Work[],
  [from, to]: [number, number],
): Promise<(MemberFit | undefined)[]> {
  let [done, reached] = [0, 0];
  const report = async (part: number) =>
    onProgress?.(from + (to - from) * (reached = Math.max(reached, (done + part) / works.length)));
  const inputAt = (index: number, own: number, isHere: boolean): MemberRequest => ({
    ...works[index],
    examples,
    allRows: rows,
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
  const cells = rows.length * examples.features.length * scoreWidth(examples);
  return runSideBySide(batch, examples, cells < MIN_CELLS_FOR_HELPERS ? 1 : threads);
}

/** An interval or a threshold is exact for the very model that was validated, so a table that can spare the rows keeps it. */
export function keepsFirstFit({ examples, rows, validationRows }: AutomaticRequest): boolean {
  return !examples.times && rows.length > (validationRows ? MAX_ROWS_TO_CROSS_FIT : MAX_ROWS_TO_REFIT);
}

/** The splits that there are: windows of time, or folds, of which a large table holds only a part. */
export function splitsOf(request: AutomaticRequest): { count: number; at: (fold: number) => Holdout } {
  const { examples, rows, seed } = request;
  if (examples.times) {
    const windows = forwardHoldouts(examples, rows);
    return { count: windows.length, at: (fold) => windows[fold] };
  }
  const folds = standardFolds(examples, rows, seed);
  const share =
    ((keepsFirstFit(request) ? rowsToHold(rows.length) : MAX_VALIDATION_ROWS) * FOLDS) / rows.length;
  const isHeld = (i: number): boolean => deriveSeed(seed, examples.groups?.[rows[i]] ?? i) / 2 ** 32 < share;
  const parts = share < 1 ? folds.map((fold, i) => (isHeld(i) ? fold : FOLDS)) : folds;
  return { count: FOLDS, at: (fold) => holdPart(rows, parts, fold) };
}

export function canValidate({ examples, rows, seed }: AutomaticRequest): boolean {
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

/** A booster with no more than this many rounds in any fold. Any other member stays as it is. */
export function withRounds(examples: Examples, splits: Holdout[], own: Validated, rounds: number): Validated {
  const fits = own.fits.map((fit, fold) => {
    if (fit.history.length <= rounds) return fit;
    const predictor = mapSums(fit.predictor, (sum) => ({ ...sum, trees: sum.trees.slice(0, rounds) }));
    const sums = predictSums(examples, splits[fold].held, predictor);
    return {
      ...fit,
      predictor,
      rounds,
      history: fit.history.slice(0, rounds),
      sums,
      cost: costOf(predictor),
    };
  });
  return { ...own, fits };
}

export interface Extension {
  /** The place of the first of these members among all that are tried. It sets their seeds. */
  place?: number;
  progress: [number, number];
  deadline?: number;
}

/** Fits each member on the splits that it lacks. One that is not done by the deadline is left out. */
export async function validateMembers(
  request: AutomaticRequest,
  members: Validated[],
  splits: Holdout[],
  { place = 0, progress, deadline }: Extension,
): Promise<Validated[]> {
  const works = members.flatMap(({ member, fits }, m) =>
    splits.slice(fits.length).map(({ fit, held }, i): Work => {
      const seed = deriveSeed(request.seed, 400 + FOLDS * (place + m) + fits.length + i);
      return { member, rows: fit, held, seed, deadline };
    }),
  );
  const results = await fitAll(request, works, progress);
  return members.flatMap(({ member, fits: known }) => {
    const fits = [...known, ...results.filter((_, i) => works[i].member === member)];
    if (!fits.every((fit) => fit !== undefined)) return [];
    // A fold that happens to hold no hard row goes on long after the others, and grows overconfident.
    const median = fits.map(({ history }) => history.length).sort((a, b) => a - b)[fits.length >> 1];
    return withRounds(request.examples, splits, { member, fits }, median);
  });
}
