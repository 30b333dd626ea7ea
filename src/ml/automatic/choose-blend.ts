import { scoreWidth, type Examples, type Selection } from '../frame';
import { meanLossOfSums } from '../losses';
import { sumsOf } from '../predictor';
import { NETWORK } from '../network/fit-network';
import { tasks } from '../task';
import { FOLDS, type Holdout } from '../validation/partition';
import { blendSums, chooseWeights } from './blend-weights';
import { heldRows, heldSums, total, withRounds, type Validated } from './folds';
import { linearAlgorithmOf } from './members';

/** What a request for one row takes beside its model, in the nanoseconds of `costOf`. */
const REQUEST_TIME = 40_000;
/** A booster is cut to this share of its rounds, again and again, while that pays. */
const CUT = 0.75;
/** A longer run shows a regression that wants more rows, and gains more from a refit than from an average of folds. */
const MAX_ROUNDS_TO_AVERAGE = 250;
/** As a multiple of another algorithm's loss. */
const FAR_BEHIND = 1.3;

/** What accuracy may cost in serving. */
export interface Economy {
  /** The share of the loss that a model must remove to make a request e times as slow. */
  price: number;
  /** The most nodes of a member whose folds' models are all kept. */
  maxNodes: number;
}

export interface Part extends Validated {
  weight: number;
}

/** Whether the model keeps this member's folds' models, and not one that is fitted again on every row. */
export function keepsFolds(examples: Examples, { fits }: Validated, { maxNodes }: Economy): boolean {
  // Among classes, a long run may only show folds without a hard row.
  const isShort =
    tasks[examples.task].hasClasses || fits.every(({ history }) => history.length <= MAX_ROUNDS_TO_AVERAGE);
  const nodes = total(fits.map(({ cost }) => cost.nodes));
  return !examples.times && fits.length === FOLDS && isShort && nodes <= maxNodes;
}

/** Two networks differ enough for their mean to beat either. Those of earlier windows of time know too little. */
export const keepsFoldsBesideRefit = (examples: Examples, { member }: Validated): boolean =>
  member.algorithm === NETWORK && !examples.times;

/** What a member will add to the time for one row. */
function rowTimeOf(examples: Examples, own: Validated, economy: Economy): number {
  const ofFolds = total(own.fits.map(({ cost }) => cost.perRow));
  if (keepsFolds(examples, own, economy)) return ofFolds;
  return ofFolds / own.fits.length + (keepsFoldsBesideRefit(examples, own) ? ofFolds : 0);
}

export const scaled = (parts: Part[], factor: number): Part[] =>
  parts.map((part) => ({ ...part, weight: factor * part.weight })).filter(({ weight }) => weight > 0);

/** The validation rows' sums under a blend. */
export const sumsOfParts = (parts: Part[]): Float64Array =>
  blendSums(
    parts.map(heldSums),
    parts.map(({ weight }) => weight),
  );

/** The blend of one algorithm's members, and its validation rows' sums. */
interface Family {
  parts: Part[];
  sums: Float64Array;
}

/** A linear model that is far behind would only soften the others' scores, which a network does better. */
function withoutPoorLinear(examples: Examples, rows: Selection, families: Family[]): Family[] {
  if (!families.some(({ parts }) => parts[0].member.algorithm === NETWORK)) return families;
  const losses = families.map(({ sums }) => meanLossOfSums(examples, rows, sums));
  const isPoor = (f: number): boolean => losses.some((loss) => losses[f] > FAR_BEHIND * loss);
  return families.filter(({ parts }, f) => !(linearAlgorithmOf(parts[0].member) && isPoor(f)));
}

/**
 * Blends the members of each algorithm first, and then those blends. Many that are alike then cancel each other's
 * noise, and cannot crowd out a different one. A member that gets no weight is left out.
 */
export function weigh(examples: Examples, rows: Selection, all: Validated[]): Part[] {
  const families = [...new Set(all.map(({ member }) => member.algorithm))].map((algorithm) => {
    const family = all.filter(({ member }) => member.algorithm === algorithm);
    const weights = chooseWeights(examples, rows, family.map(heldSums));
    const parts = family.map((own, m) => ({ ...own, weight: weights[m] }));
    return { parts, sums: sumsOfParts(parts) };
  });
  const useful = withoutPoorLinear(examples, rows, families);
  const shares = chooseWeights(
    examples,
    rows,
    useful.map(({ sums }) => sums),
  );
  return useful.flatMap(({ parts }, f) => scaled(parts, shares[f]));
}

/** Gives a function for a blend's loss plus the price of its time. Where little can be learnt, the price is a share of that little. */
function pricing(examples: Examples, rows: Selection, first: Part[], economy: Economy) {
  const lossOf = (parts: Part[]): number => meanLossOfSums(examples, rows, sumsOfParts(parts));
  const [sums, width] = [sumsOfParts(first), scoreWidth(examples)];
  const means = new Float64Array(width);
  sums.forEach((sum, at) => (means[at % width] += sum / rows.length));
  const constant = meanLossOfSums(
    examples,
    rows,
    sums.map((_, at) => means[at % width]),
  );
  const unit = Math.max(0, Math.min(lossOf(first), constant - lossOf(first)));
  const timeOf = (part: Part): number => rowTimeOf(examples, part, economy);
  return (parts: Part[]): number =>
    lossOf(parts) + economy.price * unit * Math.log(REQUEST_TIME + total(parts.map(timeOf)));
}

function without(parts: Part[], dropped: Part): Part[] {
  const kept = parts.filter((part) => part !== dropped);
  return scaled(kept, 1 / total(kept.map(({ weight }) => weight)));
}

/** Weighs the members by their validation rows, and then drops those, and those last trees, that are not worth their time. */
export function chooseBlend(
  examples: Examples,
  splits: Holdout[],
  all: Validated[],
  economy: Economy,
): Part[] {
  const rows = heldRows(splits);
  let parts = weigh(examples, rows, all);
  const priceOf = pricing(examples, rows, parts, economy);
  let best = priceOf(parts);
  function takeIfBetter(others: Part[]): boolean {
    const price = priceOf(others);
    if (!(price < best)) return false;
    [parts, best] = [others, price];
    return true;
  }
  for (const { member } of parts.toSorted((a, b) => a.weight - b.weight))
    if (parts.length > 1)
      takeIfBetter(
        without(
          parts,
          parts.find((part) => part.member === member)!,
        ),
      );
  for (let m = 0; m < parts.length; m++) {
    for (;;) {
      const { fits, weight } = parts[m];
      const rounds = Math.floor(
        CUT * Math.max(...fits.map(({ predictor }) => sumsOf(predictor)[0].trees.length)),
      );
      if (rounds < Math.max(1, fits[0].minRounds ?? 0)) break;
      if (!takeIfBetter(parts.with(m, { ...withRounds(examples, splits, parts[m], rounds), weight }))) break;
    }
  }
  return parts;
}
