import type { FitRequest } from '../algorithm';
import type { Selection } from '../frame';
import { fitNetwork, NETWORK, type NetworkParams } from '../network/fit-network';
import type { Predictor } from '../predictor';
import { deriveSeed } from '../random';
import { costOf, type Cost } from '../scoring/cost';
import { boost } from '../trees/boost';
import { MAX_ROWS_TO_CROSS_FIT } from '../validation/held-out';
import { FOLDS, predictSums, subsample } from '../validation/partition';
import { fitClipped } from './clipped-linear';
import { coarseCopies } from './coarse-copies';
import { linearAlgorithmOf, type Member } from './members';
import { MAX_NETWORK_ROWS } from './network-members';
import { SCREENED_FEATURES, screenFeatures } from './screening';

/**
 * A large table validates on less than a fold, which may lack a rare case that matters. It gets `MIN_ROUNDS` whatever
 * those rows say, and has rows enough to bear them.
 */
const MIN_ROUNDS = 100;

export interface MemberRequest extends Omit<FitRequest, 'params'> {
  member: Member;
  /** The training rows of the whole blend. */
  allRows: Selection;
  /** Validation rows, on which boosting and a network stop. */
  held?: Selection;
  /** For a refit, which has no validation rows. */
  rounds?: number;
  temperature?: number;
  /** The fit is given up at this time, as `Date.now()` counts it. */
  deadline?: number;
}

export interface MemberFit {
  predictor: Predictor;
  /** Of boosting, or a network's epochs. */
  rounds: number;
  minRounds?: number;
  /** A network's. */
  temperature?: number;
  /** Boosting's training loss after each round that it kept. Empty for any other model. */
  history: number[];
  /** Of the validation rows, laid out [row][class]. */
  sums?: Float64Array;
  cost: Cost;
  seconds: number;
}

type Fitted = Omit<MemberFit, 'cost' | 'seconds'>;

class PastDeadline extends Error {}

async function fitBooster({ member, held, ...request }: MemberRequest): Promise<Fitted> {
  const { params } = member;
  const { examples, rows, seed } = request;
  const stopping = held && {
    rows: held,
    patience: Number(params.earlyStoppingRounds),
    tolerance: Number(params.validationTol),
    minRounds: rows.length > Math.max(MAX_ROWS_TO_CROSS_FIT, FOLDS * held.length) ? MIN_ROUNDS : 1,
  };
  const copies = member.randomThresholds ? coarseCopies(examples, rows, deriveSeed(seed, -2)) : undefined;
  const { predictor, history, validationSums } = await boost({
    ...request,
    examples: copies?.examples ?? examples,
    params,
    stopping,
  });
  return {
    predictor: copies?.restore(predictor) ?? predictor,
    rounds: history.length,
    minRounds: stopping?.minRounds,
    history,
    sums: validationSums,
  };
}

const sampleOf = (rows: Selection): Selection => subsample(rows, MAX_NETWORK_ROWS);

async function fitNetworkMember({ member, allRows, ...request }: MemberRequest): Promise<Fitted> {
  const rows = sampleOf(request.rows);
  // Folds that scale their inputs alike share that work when they score. No later row may have a say in it.
  const scalingRows = request.examples.times ? rows : sampleOf(allRows);
  const fit = await fitNetwork({ ...request, rows, scalingRows, params: member.params as NetworkParams });
  return { ...fit, history: [] };
}

async function fitByKind(request: MemberRequest): Promise<Fitted> {
  const { member, rows } = request;
  const linear = linearAlgorithmOf(member);
  if (linear)
    return {
      predictor: await fitClipped(linear, { ...request, params: member.params }),
      rounds: 0,
      history: [],
    };
  const isNetwork = member.algorithm === NETWORK;
  // With many rows for each feature, trees can tell even a weak one from noise.
  const most = Math.max(SCREENED_FEATURES, isNetwork ? 0 : Math.floor(rows.length / 10));
  const { examples, restore } = await screenFeatures(request, most);
  const fit = await (isNetwork ? fitNetworkMember : fitBooster)({ ...request, examples });
  return { ...fit, predictor: restore(fit.predictor) };
}

/** Gives nothing once the deadline has passed. */
export async function fitMember(request: MemberRequest): Promise<MemberFit | undefined> {
  const { examples, held, deadline = Infinity } = request;
  const start = performance.now();
  const onProgress = async (fraction: number): Promise<void> => {
    if (Date.now() > deadline) throw new PastDeadline();
    await request.onProgress?.(fraction);
  };
  try {
    await onProgress(0);
    const fit = await fitByKind({ ...request, onProgress });
    const sums = fit.sums ?? (held && predictSums(examples, held, fit.predictor));
    return { ...fit, sums, cost: costOf(fit.predictor), seconds: (performance.now() - start) / 1000 };
  } catch (error) {
    if (error instanceof PastDeadline) return undefined;
    throw error;
  }
}
