import type { FitRequest } from '../algorithm';
import type { Selection } from '../frame';
import type { Predictor } from '../predictor';
import { boost } from '../trees/boost';
import { MAX_ROWS_TO_CROSS_FIT } from '../validation/held-out';
import { FOLDS, predictSums } from '../validation/partition';
import { linearAlgorithmOf, type Member } from './members';
import { deriveSeed } from '../random';
import { fitClipped } from './clipped-linear';
import { coarseCopies } from './coarse-copies';

/**
 * A large table validates on less than a fold, which may lack a rare case that matters. It gets `MIN_ROUNDS` whatever
 * those rows say, and has rows enough to bear them.
 */
const MIN_ROUNDS = 100;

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

export async function fitMember({ member, held, rounds, ...rest }: MemberRequest): Promise<MemberFit> {
  const { params } = member;
  const { examples, rows } = rest;
  const linear = linearAlgorithmOf(member);
  if (linear) {
    const predictor = await fitClipped(linear, { ...rest, params });
    return { predictor, history: [], sums: held && predictSums(examples, held, predictor) };
  }
  const stopping = held && {
    rows: held,
    patience: Number(params.earlyStoppingRounds),
    tolerance: Number(params.validationTol),
    minRounds: rows.length > Math.max(MAX_ROWS_TO_CROSS_FIT, FOLDS * held.length) ? MIN_ROUNDS : 1,
  };
  const copies = member.randomThresholds
    ? coarseCopies(examples, rows, deriveSeed(rest.seed, -2))
    : undefined;
  const { predictor, history, validationSums } = await boost({
    ...rest,
    examples: copies?.examples ?? examples,
    params,
    stopping,
    rounds,
  });
  return { predictor: copies?.restore(predictor) ?? predictor, history, sums: validationSums };
}
