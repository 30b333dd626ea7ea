import { signOf, type Frame, type Selection } from '../frame';

const BINS = 32;
const MAX_DEPTH = 7;
/** A split's G statistic (3 degrees of freedom) must pass this; by chance it does about 1 time in 6,000. */
const SIGNIFICANT = 20;
/** A row is counted in one of four bands of its group's residuals, or else as a calibration row. */
const BANDS = 4;
const CELLS = BANDS + 1;

/** Rows with their residuals. Those that `shapes` marks choose the groups; the others calibrate them. */
export interface Residuals {
  rows: Selection;
  values: Float64Array;
  shapes: Uint8Array;
}

/** Left is `x <= value` for a number and `x === value` for a category. */
export interface Condition {
  feature: number;
  value: number;
}

export interface Group {
  /** Positions in the residuals. */
  members: Uint32Array;
  split?: Condition & { missingLeft: boolean; left: Group; right: Group };
}

/** The values worth splitting at (quantiles, or the commonest levels), and each row's place among them. */
function binFeature(frame: Frame, feature: number, rows: Selection) {
  const column = frame.columns[feature];
  const sorted = Float64Array.from(rows, (row) => column[row])
    .filter((x) => !Number.isNaN(x))
    .sort();
  const ordered = frame.features[feature].kind === 'number';
  // Finer towards the ends, where a few long or costly trips have the widest errors.
  const shares = ordered ? [0.005, 0.015, 0.985, 0.995] : [];
  const steps = ordered ? BINS : 4 * BINS;
  for (let step = 0; step <= steps; step++) shares.push(step / steps);
  const picks = shares.sort((a, b) => a - b).map((share) => sorted[Math.round(share * (sorted.length - 1))]);
  const values = sorted.length > 0 ? [...new Set(picks)] : [];
  const bins = Uint8Array.from(rows, (row) => {
    const bin = ordered ? values.findIndex((value) => column[row] <= value) : values.indexOf(column[row]);
    return bin < 0 ? values.length : bin;
  });
  return { feature, ordered, values, bins };
}

function logLikelihood(counts: Float64Array): number {
  const bands = counts.subarray(0, BANDS);
  const rows = bands.reduce((sum, count) => sum + count, 0);
  return bands.reduce((sum, count) => (count ? sum + count * Math.log(count / rows) : sum), 0);
}

/** Each member's cell: which side of the group's lower, middle and upper quantile its residual is on. */
function cellsOf({ values, shapes }: Residuals, members: Uint32Array, coverage: number): Uint8Array {
  const sorted = Float64Array.from(
    members.filter((member) => shapes[member]),
    (member) => values[member],
  ).sort();
  const tail = Math.min(0.25, Math.max(0.05, (1 - coverage) / 2));
  const [low, middle, high] = [tail, 0.5, 1 - tail].map((share) => sorted[Math.floor(share * sorted.length)]);
  return Uint8Array.from(members, (member) => {
    const residual = values[member];
    return shapes[member]
      ? Number(residual >= low) + Number(residual > middle) + Number(residual > high)
      : BANDS;
  });
}

/**
 * Divides rows into groups whose residuals differ in spread or in bias. A split is judged by how unevenly it
 * shares out the bands between the group's quantiles, which is the fault that it is there to correct.
 */
export function findGroups(frame: Frame, residuals: Residuals, coverage: number, fewest: number): Group {
  // A step in a monotone feature could undo its order.
  const binned = frame.features.flatMap((spec, feature) =>
    signOf(spec) ? [] : binFeature(frame, feature, residuals.rows),
  );

  function bestSplit(members: Uint32Array) {
    const cells = cellsOf(residuals, members, coverage);
    const total = new Float64Array(CELLS);
    for (const cell of cells) total[cell]++;
    const unsplit = logLikelihood(total);
    let best: (Condition & { goesLeft: (member: number) => boolean }) | undefined;
    let bestStatistic = SIGNIFICANT;
    for (const { feature, ordered, values, bins } of binned) {
      const counts = new Float64Array((values.length + 1) * CELLS);
      for (let i = 0; i < members.length; i++) counts[bins[members[i]] * CELLS + cells[i]]++;
      let left = new Float64Array(CELLS);
      values.forEach((value, bin) => {
        left = left.map((count, cell) => (ordered ? count : 0) + counts[bin * CELLS + cell]);
        const right = total.map((count, cell) => count - left[cell]);
        if (Math.min(left[BANDS], right[BANDS]) < fewest) return;
        const statistic = 2 * (logLikelihood(left) + logLikelihood(right) - unsplit);
        if (statistic <= bestStatistic) return;
        bestStatistic = statistic;
        best = {
          feature,
          value,
          goesLeft: (member) => (ordered ? bins[member] <= bin : bins[member] === bin),
        };
      });
    }
    return best;
  }

  const meanError = (members: Uint32Array): number =>
    members.reduce((sum, member) => sum + Math.abs(residuals.values[member]), 0) / members.length;

  function grow(members: Uint32Array, depth: number): Group {
    const best = depth < MAX_DEPTH ? bestSplit(members) : undefined;
    if (!best) return { members };
    const { goesLeft, ...condition } = best;
    const [left, right] = [members.filter(goesLeft), members.filter((member) => !goesLeft(member))];
    // Missing values were calibrated on the right. Where there were none, one gets the more cautious side.
    const column = frame.columns[condition.feature];
    const missingLeft =
      !right.some((member) => Number.isNaN(column[residuals.rows[member]])) &&
      meanError(left) > meanError(right);
    return {
      members,
      split: { ...condition, missingLeft, left: grow(left, depth + 1), right: grow(right, depth + 1) },
    };
  }

  return grow(
    residuals.rows.map((_, member) => member),
    0,
  );
}
