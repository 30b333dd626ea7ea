import type { Algorithm, Fit, Nesting, Params } from '../algorithm';
import { chooseBins } from './histograms/binning';
import { differsOnlyInSize } from '../params';
import type { Tree } from '../predictor';
import { deriveSeed } from '../random';
import { boostingParams, chooseBoostingParams, isShort, rateOf } from './boosting-params';
import { levelWarnings, type TreeFitRequest, withGrower } from './growing';
import { chooseObjective } from './histograms/objective';

/** Where one class is rare, a Newton step in log-odds can overshoot without bound. */
const MAX_STEP = 4;

/** Follows the held-out loss, and knows how many trees gave the best one. */
class EarlyStop {
  bestTrees = 0;
  private bestLoss = Infinity;

  constructor(private readonly params: Params) {}

  isDue(trees: number, loss: number): boolean {
    if (loss < this.bestLoss * (1 - Number(this.params.validationTol))) {
      [this.bestTrees, this.bestLoss] = [trees, loss];
    }
    return trees - this.bestTrees >= Number(this.params.earlyStoppingRounds);
  }
}

async function fit(request: TreeFitRequest): Promise<Fit> {
  const { examples, rows, onProgress } = request;
  const binary = examples.task === 'binary';
  const objective = chooseObjective(examples, rows, binary ? 'logistic' : 'squared');
  const params = chooseBoostingParams(request, objective);
  const [seed, maxIter] = [Number(params.seed), Number(params.maxIter)];
  const sampling = {
    rate: Number(params.subsamplingRate),
    replacement: false,
    heldOutFraction: Number(params.validationFraction),
    heldOutSeed: deriveSeed(seed, -1),
  };
  const trees: Tree[] = [];
  const history: number[] = [];
  const earlyStop = new EarlyStop(params);

  const bins = chooseBins(examples, rows, Number(params.maxBins));
  await withGrower(request, { params, bins, objective, sampling, additive: true }, async (grower, set) => {
    for (let round = 0; ; round++) {
      const { root, losses } = await set.startTree(deriveSeed(seed, 2 * round));
      if (round > 0) {
        const loss = (losses.all - losses.heldOut) / Math.max(1, rows.length - losses.heldOutRows);
        history.push(Math.min(loss * objective.scale * objective.scale, Number.MAX_VALUE));
        if (losses.heldOutRows > 0 && earlyStop.isDue(round, losses.heldOut)) return;
      }
      if (round === maxIter) return;
      const rate = rateOf(round, params);
      const shrink = (step: number): number => rate * Math.min(Math.max(step, -MAX_STEP), MAX_STEP);
      trees.push(await grower.grow(root, deriveSeed(seed, 2 * round + 1), shrink));
      await onProgress?.(trees.length / maxIter);
    }
  });

  const kept = trees.slice(0, earlyStop.bestTrees || maxIter);
  const warnings = levelWarnings(examples.features);
  if (sampling.heldOutFraction > 0 && earlyStop.bestTrees === 0) {
    warnings.push('There are too few rows to hold any out, so boosting did not stop early.');
  }
  return {
    predictor: {
      link: binary ? 'logit' : 'identity',
      intercept: objective.centre + objective.initialScore,
      terms: [],
      trees: kept.map((tree) => ({ ...tree, value: tree.value.map((value) => value * objective.scale) })),
    },
    params,
    objectiveHistory: history.slice(0, kept.length),
    warnings,
  };
}

/** Fewer rounds are the first of more, on the same schedule and with no early stop. */
const nesting: Nesting = {
  holds: (whole, part) =>
    differsOnlyInSize(whole, part, ['maxIter']) &&
    isShort(whole) === isShort(part) &&
    whole.validationFraction === 0,
  cut: (predictor, _whole, { maxIter }) => ({
    ...predictor,
    trees: predictor.trees.slice(0, Number(maxIter)),
  }),
};

export const gradientBoosting: Algorithm = {
  name: 'gradient-boosting',
  description: 'Trees grown one after another, each on what the earlier ones got wrong.',
  tasks: ['binary', 'regression'],
  params: boostingParams,
  fit,
  nesting,
};
