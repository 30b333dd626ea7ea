import { z } from 'zod';
import { positionsOf } from '../../common/positions';
import { weightedMean } from '../statistics';
import {
  numberFeature,
  rounded,
  type Encoder,
  type Input,
  type InputColumn,
  type Supervision,
} from './encoder';

/** A level's mean is drawn towards the overall one, as if it had this many more rows of that. */
const SMOOTHING = 2;

const numbers = z.array(z.number());
export const levelStatisticsSchema = z.object({
  kind: z.literal('level-statistics'),
  inputs: z.array(z.int().nonnegative()).min(1).max(2),
  keys: z
    .array(z.int().nonnegative())
    .describe(
      "A level's index, with the number of levels for a missing value. Two inputs' are the digits of one number.",
    ),
  counts: numbers.describe("Each key's training rows."),
  means: z
    .array(z.object({ overall: z.number(), byKey: numbers }))
    .describe('Of the target less its mean, or of the indicators of some of its classes.'),
});
export type LevelStatistics = z.infer<typeof levelStatisticsSchema>;

/** The values that an input's digit of a key can take. */
export const digitsOf = (input: Input): number => (input.kind === 'category' ? input.levels.length + 1 : 0);

export const levelStatisticsEncoder: Encoder<LevelStatistics> = {
  outputs: ({ means }, name) =>
    ['count', ...means.map((_, i) => (means.length > 1 ? `mean ${i + 1}` : 'mean'))].map((part) =>
      numberFeature(`${name}: ${part}`),
    ),
  lookup: ({ keys }) => keys,
  compile({ inputs: own, keys, counts, means }, inputs) {
    const places = positionsOf(keys);
    const digits = own.map((input) => digitsOf(inputs[input]));
    return (values, texts, at) => {
      let key = 0;
      for (let i = 0; i < own.length; i++) {
        // An unseen level has a text and no index. It makes the key NaN, which has no statistics.
        const isMissing = Number.isNaN(values[own[i]]) && (texts[own[i]] ?? null) === null;
        key = key * digits[i] + (isMissing ? digits[i] - 1 : values[own[i]]);
      }
      const place = places.get(key);
      values[at++] = place === undefined ? 0 : counts[place];
      for (const { overall, byKey } of means) values[at++] = place === undefined ? overall : byKey[place];
    };
  },
  fits: ({ keys, counts, means }, own) =>
    own.every(({ kind }) => kind === 'category') &&
    [counts, ...means.map(({ byKey }) => byKey)].every(({ length }) => length === keys.length),
};

/** The distinct keys of the rows, and each row's place among them. */
function indexKeys(columns: InputColumn[], rows: Uint32Array): { keys: number[]; places: Uint32Array } {
  const digits = columns.map(({ input }) => digitsOf(input));
  const known = new Map<number, number>();
  const places = rows.map((row) => {
    let key = 0;
    for (let i = 0; i < columns.length; i++) {
      const level = columns[i].values[row];
      key = key * digits[i] + (Number.isNaN(level) ? digits[i] - 1 : level);
    }
    if (!known.has(key)) known.set(key, known.size);
    return known.get(key)!;
  });
  return { keys: [...known.keys()], places };
}

/** Sums by key, and for each row the sum over the rows of its key that lie in other folds, or in earlier ones. */
function sumByKey(
  places: Uint32Array,
  keyCount: number,
  { folds, foldCount, isForward }: Supervision,
  values?: Float64Array,
) {
  const totals = new Float64Array(keyCount);
  const byFold = new Float64Array(keyCount * foldCount);
  for (let i = 0; i < places.length; i++) {
    const value = values ? values[i] : 1;
    totals[places[i]] += value;
    byFold[places[i] * foldCount + folds[i]] += value;
  }
  const others = new Float64Array(places.length);
  for (let i = 0; i < places.length; i++) {
    const first = places[i] * foldCount;
    if (!isForward) others[i] = totals[places[i]] - byFold[first + folds[i]];
    else for (let fold = 0; fold < folds[i]; fold++) others[i] += byFold[first + fold];
  }
  return { totals, others };
}

/** Counts from earlier rows, scaled to all the rows, so that they do not simply rise with time. */
function asIfFromAll(counts: Float64Array, { folds, foldCount }: Supervision): Float64Array {
  const before = new Float64Array(foldCount + 1);
  for (const fold of folds) before[fold + 1]++;
  for (let fold = 1; fold < foldCount; fold++) before[fold] += before[fold - 1];
  return counts.map((count, i) => count && (count * folds.length) / before[folds[i]]);
}

/**
 * The count and the weighted mean target of each level, or of each pair of two columns' levels. A training row
 * gets those of the other folds, so it looks to the trees as a new row will.
 */
export function fitLevelStatistics(
  inputs: number[],
  columns: readonly InputColumn[],
  supervision: Supervision,
): { encoding: LevelStatistics; outOfFold: Float64Array[] } {
  const { keys, places } = indexKeys(
    inputs.map((input) => columns[input]),
    supervision.rows,
  );
  const counts = sumByKey(places, keys.length, supervision);
  const { weights } = supervision;
  const sizes = weights ? sumByKey(places, keys.length, supervision, weights) : counts;
  const fitted = supervision.targets.map((target) => {
    const overall = weightedMean(target, weights);
    const smooth = (sum: number, count: number): number => (sum + SMOOTHING * overall) / (count + SMOOTHING);
    const { totals, others } = sumByKey(
      places,
      keys.length,
      supervision,
      weights?.map((weight, i) => weight * target[i]) ?? target,
    );
    return {
      means: {
        overall,
        byKey: Array.from(totals, (sum, place) => rounded(smooth(sum, sizes.totals[place]))),
      },
      outOfFold: others.map((sum, i) => smooth(sum, sizes.others[i])),
    };
  });
  const means = fitted.map((each) => each.means);
  return {
    encoding: { kind: 'level-statistics', inputs, keys, counts: [...counts.totals], means },
    outOfFold: [
      supervision.isForward ? asIfFromAll(counts.others, supervision) : counts.others,
      ...fitted.map(({ outOfFold }) => outOfFold),
    ],
  };
}
