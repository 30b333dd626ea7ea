import { Unprocessable } from '../../common/errors';
import type { Feature, Frame, Selection } from '../frame';
import { LEAF, type IntervalPredictor, type Predictor, type Tree } from '../predictor';
import { uniformAt } from '../random';
import { findGroups, type Group } from './groups';

const MIN_IN_GROUP = 100;
const MIN_OUTSIDE = 10;
const SHAPING_SHARE = 1 / 3;

/** Two order statistics this many ranks apart enclose a new residual with at least that probability. */
function ranksApart(residuals: number, coverage: number): number {
  return Math.ceil((residuals + 1) * coverage);
}

/** The central window of residuals, slid if need be until the interval holds the prediction itself. */
function offsetsOf(sorted: Float64Array, coverage: number): [below: number, above: number] {
  const apart = ranksApart(sorted.length, coverage);
  const negatives = sorted.filter((residual) => residual < 0).length;
  const central = Math.floor((sorted.length - 1 - apart) / 2);
  const slid = Math.min(Math.max(central, negatives - apart), negatives - 1);
  const first = Math.min(Math.max(slid, 0), sorted.length - 1 - apart);
  return [Math.min(0, sorted[first]), Math.max(0, sorted[first + apart])];
}

function toPredictor(
  features: readonly Feature[],
  root: Group,
  offsetOf: (leaf: Group) => number,
): Predictor {
  const groups = [root];
  for (const { split } of groups) if (split) groups.push(split.left, split.right);
  const testsLevel = ({ split }: Group) => split && features[split.feature].kind === 'category';
  const tree: Tree = {
    feature: groups.map(({ split }) => split?.feature ?? LEAF),
    threshold: groups.map((group) => (testsLevel(group) ? 0 : (group.split?.value ?? 0))),
    levels: groups.map((group) => (group.split && testsLevel(group) ? [group.split.value] : null)),
    missingLeft: groups.map(({ split }) => split?.missingLeft ?? false),
    left: groups.map(({ split }) => (split ? groups.indexOf(split.left) : 0)),
    right: groups.map(({ split }) => (split ? groups.indexOf(split.right) : 0)),
    value: groups.map((group) => (group.split ? 0 : offsetOf(group))),
    weight: groups.map(({ members }) => members.length),
    gain: groups.map(() => 0),
  };
  return { link: 'identity', intercept: 0, terms: [], trees: [tree] };
}

/**
 * Mondrian conformal prediction, from the residuals of rows that their model did not learn from. A third of
 * them choose groups of alike rows, and the rest give each group its own quantiles, so that the coverage holds
 * within every group and not just on average.
 */
export function calibrateInterval(
  frame: Frame,
  rows: Selection,
  values: Float64Array,
  coverage: number,
  seed: number,
): IntervalPredictor {
  if (ranksApart(rows.length, coverage) >= rows.length) {
    throw new Unprocessable(
      `An interval of ${coverage} needs at least ${Math.ceil((1 + coverage) / (1 - coverage))} rows to calibrate on, and there are ${rows.length}. Ask for less coverage, or train on more rows.`,
    );
  }
  const fewest = Math.max(MIN_IN_GROUP, MIN_OUTSIDE / (1 - coverage));
  const share = rows.length >= 3 * fewest ? SHAPING_SHARE : 0;
  const shapes = new Uint8Array(rows.length).map((_, i) => Number(uniformAt(seed, i) < share));
  const root = findGroups(frame, { rows, values, shapes }, coverage, fewest);
  const [below, above] = [0, 1].map((side) =>
    toPredictor(frame.features, root, ({ members }) => {
      const calibrating = members.filter((member) => !shapes[member]);
      return offsetsOf(Float64Array.from(calibrating, (member) => values[member]).sort(), coverage)[side];
    }),
  );
  return { coverage, below, above };
}
