import type { Column, Feature, Frame } from '../frame';
import { applyLink, offsetOf, sumsOf, type Predictor, type Sum, type Term } from '../predictor';
import { compileEnsemble } from './ensemble';
import { compileNetworks } from './networks';

/**
 * Gives each row `width` scores: a regression's value, a binary task's probability, or the probability of each of
 * several classes. Both methods agree to the last bit.
 */
export interface Scorer {
  width: number;
  /** `row[i]` is the value of feature `i`. Returns the first score, and writes them all to `scores` from `at`. */
  scoreRow(row: Float64Array, scores?: Float64Array, at?: number): number;
  /** Laid out [row][score]. */
  score(frame: Frame): Float64Array;
}

export function termValue(term: Term, x: number): number {
  if (term.kind === 'category') return Number.isNaN(x) ? term.missing : term.coefficients[x];
  const { coefficient, fill, range } = term;
  return coefficient * (Number.isNaN(x) ? fill : range ? Math.min(Math.max(x, range[0]), range[1]) : x);
}

/** As `termValue`, for a column. */
function addTerm(term: Term, column: Column, sums: Float64Array): void {
  if (term.kind === 'category') {
    const [coefficients, { missing }] = [Float64Array.from(term.coefficients), term];
    for (let row = 0; row < sums.length; row++)
      sums[row] += Number.isNaN(column[row]) ? missing : coefficients[column[row] | 0];
    return;
  }
  const { coefficient, fill, range: [least, most] = [-Infinity, Infinity] } = term;
  for (let row = 0; row < sums.length; row++) {
    const x = column[row];
    sums[row] += coefficient * (Number.isNaN(x) ? fill : x < least ? least : x > most ? most : x);
  }
}

function compileSum(features: readonly Feature[], { intercept, terms, trees }: Sum) {
  const ensemble = compileEnsemble(features, trees);
  return {
    ofRow(row: Float64Array): number {
      let sum = intercept;
      for (const term of terms) sum += termValue(term, row[term.feature]);
      return ensemble.addRow(row, sum);
    },
    ofFrame(frame: Frame): Float64Array {
      const sums = new Float64Array(frame.length).fill(intercept);
      for (const term of terms) addTerm(term, frame.columns[term.feature], sums);
      ensemble.addFrame(frame, sums);
      return sums;
    },
  };
}

/** Columns of equal length as one array, laid out [row][column]. */
export function interleave(columns: readonly Float64Array[]): Float64Array {
  if (columns.length === 1) return columns[0];
  const rows = new Float64Array(columns.length * columns[0].length);
  columns.forEach((column, k) => {
    for (let row = 0; row < column.length; row++) rows[row * columns.length + k] = column[row];
  });
  return rows;
}

export function compileScorer(features: readonly Feature[], predictor: Predictor): Scorer {
  const { link, scale = 1, exposure, unit, centre } = predictor;
  const sums = sumsOf(predictor).map((sum) => compileSum(features, sum));
  const networks = predictor.networks && compileNetworks(predictor.networks);
  const width = sums.length;
  const spare = new Float64Array(width);
  return {
    width,
    scoreRow(row, scores = spare, at = 0) {
      for (let k = 0; k < width; k++) scores[at + k] = sums[k].ofRow(row);
      networks?.addRow(row, scores, at);
      if (scale !== 1) for (let k = 0; k < width; k++) scores[at + k] *= scale;
      if (exposure !== undefined) scores[at] += offsetOf(row[exposure]);
      if (unit !== undefined) scores[at] *= row[unit];
      if (centre !== undefined) scores[at] += row[centre];
      applyLink(link, scores, at, width);
      return scores[at];
    },
    score(frame) {
      const scores = interleave(sums.map((sum) => sum.ofFrame(frame)));
      networks?.addFrame(frame, scores);
      if (scale !== 1) for (let at = 0; at < scores.length; at++) scores[at] *= scale;
      if (exposure !== undefined) frame.columns[exposure].forEach((x, row) => (scores[row] += offsetOf(x)));
      if (unit !== undefined) frame.columns[unit].forEach((x, row) => (scores[row] *= x));
      if (centre !== undefined) frame.columns[centre].forEach((x, row) => (scores[row] += x));
      if (link !== 'identity')
        for (let at = 0; at < scores.length; at += width) applyLink(link, scores, at, width);
      return scores;
    },
  };
}
