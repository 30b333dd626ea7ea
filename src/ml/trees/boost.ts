import type { Params } from '../algorithm';
import { lossFor, lossSpecOf } from '../losses';
import { predictorOf, type Predictor, type Tree } from '../predictor';
import { deriveSeed } from '../random';
import { binFeatures } from './bin-features';
import { chooseBoostingParams, rateOf } from './boosting-params';
import { EarlyStopping, type StoppingRule } from './early-stopping';
import { withGrower, type TreeFitRequest } from './growing';
import { chooseObjective } from './histograms/objective';
import { withoutRareLevels } from './rare-levels';

/** Where one class is rare, or a leaf has no count, a step on the link's scale has no bound. */
const MAX_STEP = 4;

export interface BoostRequest extends TreeFitRequest {
  stopping?: StoppingRule;
  /** Ends after this many rounds, on the schedule that `maxIter` rounds would have. */
  rounds?: number;
}

export interface Boosted {
  predictor: Predictor;
  params: Params;
  /** The training loss after each round that was kept. */
  history: number[];
  /** The stopping rows' sums, laid out [row][class]. */
  validationSums?: Float64Array;
}

/** One run of boosting. A round grows one tree, or one for each of several classes. */
export async function boost(request: BoostRequest): Promise<Boosted> {
  const { rows, onProgress } = request;
  const objective = chooseObjective(request.examples, rows, lossSpecOf(request.examples));
  const { scale, intercepts } = objective;
  const loss = lossFor(objective.loss);
  const toMeanLoss = (mean: number): number =>
    objective.history ? mean * objective.history.factor + objective.history.offset : mean * scale * scale;
  const params = chooseBoostingParams(request, objective);
  const { examples, restore } = withoutRareLevels(
    request.examples,
    rows,
    Number(params.minInstancesPerLevel),
  );
  const compact = { ...request, examples };
  const [seed, maxIter] = [Number(params.seed), request.rounds ?? Number(params.maxIter)];
  const sampling = { rate: Number(params.subsamplingRate), replacement: false };
  const stopping = request.stopping && new EarlyStopping(examples, request.stopping, intercepts);
  const rounds: Tree[][] = [];
  const history: number[] = [];

  const bins = await binFeatures(compact, Number(params.maxBins));
  await withGrower(compact, { params, bins, objective, sampling, additive: true }, async (grower, set) => {
    for (let round = 0, done = false; ; round++) {
      const rate = rateOf(round, params);
      const shrink = (step: number): number =>
        rate * Math.min(Math.max(loss.leafValue(step), -MAX_STEP), MAX_STEP);
      const trees: Tree[] = [];
      for (let k = 0; k < intercepts.length; k++) {
        const index = round * intercepts.length + k;
        // Starting a tree measures the loss that the round before it left.
        const { root, loss: total } = set.startTree(deriveSeed(seed, 2 * index), k);
        if (k === 0 && round > 0) history.push(Math.min(toMeanLoss(total / rows.length), Number.MAX_VALUE));
        if (done) return;
        const tree = grower.grow(root, deriveSeed(seed, 2 * index + 1), shrink);
        trees.push({ ...tree, value: tree.value.map((value) => value * scale) });
      }
      rounds.push(trees);
      done = stopping?.addRound(trees) === true || rounds.length === maxIter;
      await onProgress?.(rounds.length / maxIter);
    }
  });

  const kept = rounds.slice(0, stopping?.bestRounds);
  const sums = intercepts.map((intercept, k) => ({
    intercept,
    terms: [],
    trees: kept.map((trees) => restore(trees[k])),
  }));
  return {
    predictor: predictorOf(loss.link, sums),
    params,
    history: history.slice(0, kept.length),
    validationSums: stopping?.bestSums,
  };
}
