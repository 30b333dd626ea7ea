import { InvalidInput, quote } from '../../common/errors';
import type { Algorithm, Fit, FitRequest, Nesting, Params } from '../algorithm';
import { classShares, type Examples, type Selection } from '../frame';
import { differsOnlyIn } from '../params';
import { predictorOf } from '../predictor';
import { tasks } from '../task';
import { toSum } from './coefficients';
import { MultinomialObjective } from './multinomial';
import { momentsOf, planDesign, type Design } from './design';
import { minimizeByLbfgs } from './lbfgs';
import { lossOf } from '../losses';
import type { MarginLoss, Moments } from '../losses/loss';
import { minimizeByNewton } from './newton';
import { Objective, type RowCache } from './objective';
import { linearParams, MAX_NORMAL_COEFFICIENTS, type LinearParams, type Solver } from './params';
import { minimizeBySgd } from './sgd';
import { MAX_WEIGHTS_FOR_ERRORS, meanPearsonError, standardErrors } from './standard-errors';

/** Up to this many weights, `auto` always solves the normal equations. */
const MAX_SHARING_WEIGHTS = 600;
const PENALTY_PARAMS = ['regParam', 'elasticNetParam', 'standardization', 'maxIter', 'tol'];

/** What the least-squares fits with one cache key share. */
const caches = new WeakMap<object, { design: Design; target: Moments; cache: RowCache }>();

/** Models that differ only in their penalties have the same normal equations. */
const nesting: Nesting = {
  holds: (whole, part, features) =>
    (whole.solver === 'auto' || whole.solver === 'normal') &&
    differsOnlyIn(whole, part, PENALTY_PARAMS) &&
    features.reduce((size, spec) => size + 1 + (spec.kind === 'category' ? spec.levels.length : 0), 1) <=
      MAX_SHARING_WEIGHTS,
};

function chooseSolver(
  asked: LinearParams['solver'],
  { size }: Design,
  rows: number,
  multinomial: boolean,
): Solver {
  if (multinomial) {
    if (asked !== 'normal') return asked === 'auto' ? 'l-bfgs' : asked;
    throw InvalidInput.about(
      'params.solver',
      'The solver "normal" takes at most two classes. Use "l-bfgs" or "auto".',
    );
  }
  const fits = size - 1 <= MAX_NORMAL_COEFFICIENTS;
  // Factorising takes size³ / 6 steps: worth it while that is brief, or no more than a few passes over the rows.
  if (asked === 'auto') return fits && size ** 3 <= 3e8 + 2000 * rows ? 'normal' : 'l-bfgs';
  if (asked !== 'normal' || fits) return asked;
  const message = `The solver "normal" takes up to ${MAX_NORMAL_COEFFICIENTS} coefficients, and these features need ${size - 1}. Use "l-bfgs" or "auto".`;
  throw new InvalidInput(message, [{ field: 'params.solver', message }]);
}

/** A standardised number adds at most 1 to the largest eigenvalue, and a category at most 2. */
function stableStep({ numbers, categories }: Design, loss: MarginLoss): number {
  return 2 / (loss.curvatureBound * (1 + numbers.length + 2 * categories.length));
}

/** A column of one number and gaps varies, but not once its gaps are filled with the mean. */
function unusedNumbers({ features, columns }: Examples, rows: Selection, { numbers }: Design): string[] {
  const isUnused = (i: number) =>
    !numbers.some(({ feature }) => feature === i) && rows.some((row) => Number.isNaN(columns[i][row]));
  return features
    .filter(({ kind }, i) => kind === 'number' && isUnused(i))
    .map(
      ({ name }) =>
        `${quote(name)} has no effect: all its values are the same. If its gaps mean something, list it in "categorical".`,
    );
}

async function fitLinear({
  examples,
  rows,
  params: given,
  seed,
  onProgress,
  isFinal,
  cacheKey,
}: FitRequest): Promise<Fit> {
  const { stepSize, miniBatchFraction, seed: ownSeed, ...params } = given as LinearParams;
  const shared = (cacheKey && caches.get(cacheKey)) ?? {
    design: planDesign(examples, rows, params.fitIntercept),
    target: momentsOf('the target', examples.labels, rows, examples.weights),
    cache: { blocks: [] },
  };
  if (cacheKey) caches.set(cacheKey, shared);
  const { design, target, cache } = shared;
  const { hasClasses, scoresEachClass } = tasks[examples.task];
  const solver = chooseSolver(params.solver, design, rows.length, scoresEachClass);

  // Spark's normal equations scale by the population's deviation, and its other solvers by the sample's.
  const byPopulation = rows.length < 2 || (!hasClasses && solver === 'normal');
  const correction = byPopulation ? 1 : Math.sqrt(rows.length / (rows.length - 1));
  const label = { ...target, deviation: target.deviation * correction };
  const meanExposure = examples.exposures
    ? momentsOf('the exposure', examples.exposures, rows, examples.weights).mean
    : 1;
  const loss = lossOf(examples).linear!(label, params.fitIntercept, meanExposure);
  const objective = new Objective(examples, rows, design, loss, { ...params, correction }, cache);
  const multinomial = scoresEachClass
    ? new MultinomialObjective(objective, classShares(examples, rows), params.fitIntercept)
    : undefined;
  const problem = multinomial ?? objective;

  const stopping = { maxIter: params.maxIter, tol: params.tol, onProgress };
  const sgd = {
    stepSize: stepSize ?? stableStep(design, loss) / (multinomial ? 2 : 1),
    miniBatchFraction,
    seed: ownSeed ?? seed,
  };
  const solvers = {
    // Fits with one cache key share one reading of the rows.
    normal: () => minimizeByNewton(objective, stopping, cacheKey && objective.expandedAt(objective.start())),
    'l-bfgs': () => minimizeByLbfgs(problem, problem.start(), stopping),
    sgd: () => minimizeBySgd(problem, { ...stopping, ...sgd }),
  };
  const { weights, history, converged } = await solvers[solver]();

  const sums = (multinomial?.byClass(weights) ?? [weights]).map((own) =>
    toSum(examples.features, design, loss, objective.blockWeights(own)),
  );
  const predictor = predictorOf(lossOf(examples).link, sums);
  const hasErrors =
    isFinal && converged && !multinomial && params.regParam === 0 && design.size <= MAX_WEIGHTS_FOR_ERRORS;
  const errorsOfFit = () =>
    standardErrors({
      hessian: objective.hessian(weights),
      rows: rows.length,
      meanSquaredError: loss.isQuadratic
        ? 2 * history[history.length - 1]
        : meanPearsonError(examples, rows, predictor),
      toSum: (own) => toSum(examples.features, design, { ...loss, offset: 0 }, objective.blockWeights(own)),
    });
  const used: Params = { ...params, solver, ...(solver === 'sgd' && sgd) };
  const advice = `The solver stopped at maxIter ${params.maxIter} before it converged. Raise maxIter or regParam.`;
  return {
    predictor,
    params: used,
    objectiveHistory: history,
    converged,
    standardErrors: hasErrors ? errorsOfFit() : undefined,
    warnings: [...unusedNumbers(examples, rows, design), ...(converged ? [] : [advice])],
  };
}

export const linearRegression: Algorithm = {
  name: 'linear-regression',
  description:
    "Least squares with an elastic-net penalty: Spark ML's LinearRegression. With another loss it is a generalised linear model.",
  tasks: ['regression'],
  losses: ['poisson', 'gamma', 'tweedie'],
  form: 'linear',
  params: linearParams,
  fit: fitLinear,
  nesting,
};

export const logisticRegression: Algorithm = {
  name: 'logistic-regression',
  description:
    "Log loss with an elastic-net penalty: Spark ML's LogisticRegression, binomial or multinomial.",
  tasks: ['binary', 'multiclass'],
  form: 'linear',
  params: linearParams,
  fit: fitLinear,
};
