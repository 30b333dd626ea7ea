import type { Feature, Frame } from '../frame';
import { applyLink, type Predictor, type Term } from '../predictor';
import { compileEnsemble } from './ensemble';

/** Gives a regression's value or a binary task's probability. Both methods agree to the last bit. */
export interface Scorer {
  /** `row[i]` is the value of feature `i`. */
  scoreRow(row: Float64Array): number;
  score(frame: Frame): Float64Array;
}

export function termValue(term: Term, x: number): number {
  if (term.kind === 'number') return term.coefficient * (Number.isNaN(x) ? term.fill : x);
  return Number.isNaN(x) ? term.missing : term.coefficients[x];
}

export function compileScorer(features: readonly Feature[], predictor: Predictor): Scorer {
  const { link, intercept, terms } = predictor;
  const ensemble = compileEnsemble(features, predictor.trees);
  return {
    scoreRow(row) {
      let sum = intercept;
      for (const term of terms) sum += termValue(term, row[term.feature]);
      return applyLink(link, ensemble.addRow(row, sum));
    },
    score(frame) {
      const sums = new Float64Array(frame.length).fill(intercept);
      for (const term of terms) {
        const column = frame.columns[term.feature];
        for (let row = 0; row < sums.length; row++) sums[row] += termValue(term, column[row]);
      }
      ensemble.addFrame(frame, sums);
      if (link !== 'identity')
        for (let row = 0; row < sums.length; row++) sums[row] = applyLink(link, sums[row]);
      return sums;
    },
  };
}
