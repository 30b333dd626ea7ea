import type { Algorithm, Fit, Nesting } from '../algorithm';
import { differsOnlyInSize } from '../params';
import { mapSums } from '../predictor';
import { deriveSeed } from '../random';
import { taskNames } from '../task';
import { holdOut } from '../validation/partition';
import { boost } from './boost';
import { boostingParams, scheduleOf } from './boosting-params';
import { levelWarnings, type TreeFitRequest } from './growing';

async function fit(request: TreeFitRequest): Promise<Fit> {
  const { examples, rows, params: given } = request;
  const warnings = levelWarnings(examples.features);
  const fraction = Number(given.validationFraction);
  const seed = deriveSeed(Number(given.seed ?? request.seed), -1);
  const split = fraction > 0 ? holdOut(examples, rows, fraction, seed) : undefined;
  const stopsEarly = split !== undefined && split.held.length > 0 && split.fit.length > 0;
  if (split && !stopsEarly)
    warnings.push('There are too few rows to hold any out, so boosting did not stop early.');
  const rule = { patience: Number(given.earlyStoppingRounds), tolerance: Number(given.validationTol) };
  const stopped = await boost(
    stopsEarly ? { ...request, rows: split.fit, stopping: { rows: split.held, ...rule } } : request,
  );
  // The rows that were held are the latest, which a model for later rows needs most.
  const { predictor, params, history } =
    stopsEarly && examples.times ? await boost({ ...request, rounds: stopped.history.length }) : stopped;
  return { predictor, params, objectiveHistory: history, warnings };
}

/** Fewer rounds are the first of more, on the same schedule and with no early stop. */
const nesting: Nesting = {
  holds: (whole, part) =>
    differsOnlyInSize(whole, part, ['maxIter']) &&
    scheduleOf(whole) === scheduleOf(part) &&
    whole.validationFraction === 0,
  cut: (predictor, _whole, { maxIter }) =>
    mapSums(predictor, (sum) => ({ ...sum, trees: sum.trees.slice(0, Number(maxIter)) })),
};

export const gradientBoosting: Algorithm = {
  name: 'gradient-boosting',
  description: 'Trees grown one after another, each on what the earlier ones got wrong.',
  tasks: [...taskNames],
  losses: ['absolute', 'poisson', 'gamma', 'tweedie'],
  monotone: true,
  form: 'trees',
  params: boostingParams,
  fit,
  nesting,
};
