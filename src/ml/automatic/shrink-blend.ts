import type { Examples, Selection } from '../frame';
import { lossesOfRows, scoresOfSums } from '../losses';
import { norm, subtract } from '../vectors';
import { meanOf } from '../metrics/evaluate';
import { scaled, sumsOfParts, type Part } from './choose-blend';
import { total } from './folds';

/** The best of many blends gains about this many standard errors on the rows that chose it, by luck alone. */
const LUCK = 2;

const roundsOf = ({ fits }: Part): number => total(fits.map(({ rounds }) => rounds));

/** `share` of one blend, and the rest of the other. A member of both may have been cut shorter in one. */
export function mixBlends(first: Part[], second: Part[], share: number): Part[] {
  const parts = [...scaled(first, share), ...scaled(second, 1 - share)];
  return [...new Set(parts.map(({ member }) => member))].map((member) => {
    const same = parts.filter((part) => part.member === member).sort((a, b) => roundsOf(b) - roundsOf(a));
    return { ...same[0], weight: total(same.map(({ weight }) => weight)) };
  });
}

/**
 * Draws a blend that was chosen among many members towards the `plain` one, the more so the less sure its gain on
 * the validation rows is. This is the positive-part rule of James and Stein.
 */
export function shrinkBlend(examples: Examples, rows: Selection, chosen: Part[], plain: Part[]): Part[] {
  const lossesOf = (parts: Part[]) =>
    lossesOfRows(examples, rows, scoresOfSums(examples, rows.length, sumsOfParts(parts)));
  const gains = subtract(lossesOf(plain), lossesOf(chosen));
  const mean = meanOf(gains);
  const deviations = gains.map((gain) => gain - mean);
  const z = (mean * rows.length) / norm(deviations);
  const share = z > LUCK ? 1 - (LUCK / z) ** 2 : 0;
  return mixBlends(chosen, plain, share);
}
