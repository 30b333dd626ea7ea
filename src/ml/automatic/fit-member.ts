import type { FitRequest } from '../algorithm';
import type { Examples, Selection } from '../frame';
import { linearAlgorithms } from '../linear';
import { mapSums, type Predictor, type Term } from '../predictor';
import { boost } from '../trees/boost';
import { predictSums } from '../validation/partition';
import type { Member } from './members';

export interface MemberRequest extends Omit<FitRequest, 'params'> {
  member: Member;
  /** Validation rows, on which boosting stops. */
  held?: Selection;
  /** For a refit, which has no validation rows. */
  rounds?: number;
}

export interface MemberFit {
  predictor: Predictor;
  /** Boosting's training loss after each round that it kept. Empty for a linear model. */
  history: number[];
  /** Of the validation rows, laid out [row][class]. */
  sums?: Float64Array;
}

/** Like the trees beside it, a term then stays level beyond the training rows, and an outlier cannot throw it far. */
function withRange(term: Term, { columns }: Examples, rows: Selection): Term {
  if (term.kind !== 'number') return term;
  let [low, high] = [term.fill, term.fill];
  for (const row of rows) {
    const x = columns[term.feature][row];
    if (x < low) low = x;
    if (x > high) high = x;
  }
  return { ...term, range: [low, high] };
}

export async function fitMember({ member, held, rounds, ...rest }: MemberRequest): Promise<MemberFit> {
  const { params } = member;
  const { examples, rows } = rest;
  const linear = linearAlgorithms.find(({ name }) => name === member.algorithm);
  if (linear) {
    const fit = await linear.fit({ ...rest, params });
    const predictor = mapSums(fit.predictor, (sum) => ({
      ...sum,
      terms: sum.terms.map((term) => withRange(term, examples, rows)),
    }));
    return { predictor, history: [], sums: held && predictSums(examples, held, predictor) };
  }
  const stopping = held && {
    rows: held,
    patience: Number(params.earlyStoppingRounds),
    tolerance: Number(params.validationTol),
  };
  const { predictor, history, validationSums } = await boost({ ...rest, params, stopping, rounds });
  return { predictor, history, sums: validationSums };
}
