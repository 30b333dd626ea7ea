import { z } from 'zod';
import { lossOf } from '../losses';
import { surprise } from '../metrics/multiclass';
import { quantileOf, weightedMean } from '../statistics';
import { likeliestClass, tasks, type LossSpec, type Task } from '../task';
import { compareMeans, pool, type MeanComparison } from './two-samples';

export const MIN_OUTCOMES = 30;
/** The share of the rows, at either end, that count as no more than the next. */
const TAIL = 0.005;
/** The typical loss counts the largest fifth as no more than the next. */
const TYPICAL_TAIL = 0.2;
/** No class counts as less likely than this. */
const MIN_LIKELIHOOD = 1e-4;

/** Smaller changes do not matter. */
const TOLERANCE = {
  /** Of the figure on the test rows. */
  error: 0.1,
  /** In nats, and as a share of the rows. */
  classError: 0.005,
  /** Of the loss of a constant. It keeps rounding from counting against a model that is exact. */
  exactLoss: 1e-6,
  /** Of the errors' spread or of the mean outcome, whichever is less. */
  bias: 0.25,
  coverage: 0.05,
};

export const liveCheckSchema = z
  .object({
    check: z.enum(['loss', 'typical-loss', 'error-rate', 'bias', 'coverage']),
    status: z.enum(['as-tested', 'worse', 'better']),
    live: z.number(),
    test: z.number(),
    difference: z.number().describe('`live` less `test`.'),
    plausible: z
      .array(z.number())
      .length(2)
      .describe('The range that chance gives `live` 99 times in 100, for this many rows.'),
    tolerance: z.number().describe('A smaller difference does not matter.'),
  })
  .meta({ id: 'LiveCheck' });
export type LiveCheck = z.infer<typeof liveCheckSchema>;

export interface JudgedModel {
  task: Task;
  loss?: LossSpec;
  threshold?: number;
}

/** Rows with outcomes. The label of a class that the model lacks is -1. */
export interface JudgedRows {
  labels: Float64Array;
  /** The value, the probability of class 1, or the likeliest of several classes. */
  scores: Float64Array;
  /** For classes: the probability that was given to the true one. */
  likelihoods?: Float64Array;
}

export interface Coverage {
  /** What the intervals are calibrated for. */
  level: number;
  live: { share: number; rows: number };
  test: { share: number; rows: number };
}

/** From scores as `evaluate` takes them. */
export function judgedRows(task: Task, labels: Float64Array, scores: Float64Array): JudgedRows {
  if (!tasks[task].hasClasses) return { labels, scores };
  if (!tasks[task].scoresEachClass)
    return { labels, scores, likelihoods: labels.map((label, i) => (label ? scores[i] : 1 - scores[i])) };
  const width = scores.length / labels.length;
  return {
    labels,
    scores: labels.map((_, i) => likeliestClass(scores, i, width)),
    likelihoods: labels.map((label, i) => scores[i * width + label]),
  };
}

type Samples = [live: Float64Array, test: Float64Array];
type RowPair = [live: JudgedRows, test: JudgedRows];

const LARGEST = 1e90;
const bounded = (value: number): number =>
  Number.isNaN(value) ? LARGEST : Math.max(-LARGEST, Math.min(LARGEST, value));

const classLoss = (likelihood: number): number => surprise(Math.max(likelihood, MIN_LIKELIHOOD));

const perRow = (sides: RowPair, valueOf: (rows: JudgedRows, i: number) => number): Samples =>
  sides.map((rows) => rows.labels.map((_, i) => bounded(valueOf(rows, i)))) as Samples;

/** The limits come from both samples together, so that the permutation test still holds. Each end has at least two rows. */
function winsorise(samples: Samples, tail: number): Samples {
  const both = pool(...samples);
  const share = Math.max(tail, 2.5 / both.length);
  const [low, high] = [quantileOf(both, Math.min(share, TAIL)), quantileOf(both, 1 - share)];
  return samples.map((values) => values.map((value) => Math.max(low, Math.min(high, value)))) as Samples;
}

function toCheck(
  check: LiveCheck['check'],
  { live, reference: test, plausible }: MeanComparison,
  tolerance: number,
  direction: LiveCheck['status'],
): LiveCheck {
  const difference = live - test;
  const isChanged = (live < plausible[0] || live > plausible[1]) && Math.abs(difference) > tolerance;
  return { check, status: isChanged ? direction : 'as-tested', live, test, difference, plausible, tolerance };
}

/** Of values that are never negative, and better when small. `show` turns their mean into the figure's unit. */
function errorCheck(
  check: LiveCheck['check'],
  samples: Samples,
  floor: number,
  show = (mean: number) => mean,
): LiveCheck {
  const { live, reference, plausible } = compareMeans(...samples);
  const [own, tested, low, high] = [live, reference, ...plausible].map((mean) => show(Math.max(0, mean)));
  const tolerance = Math.max(TOLERANCE.error * tested, show(floor));
  const shown: MeanComparison = { live: own, reference: tested, plausible: [low, high] };
  return toCheck(check, shown, tolerance, own > tested ? 'worse' : 'better');
}

function biasCheck(errors: Samples, { labels }: JudgedRows, floor: number): LiveCheck {
  const means = compareMeans(...errors);
  const spread = Math.sqrt(weightedMean(errors[1].map((error) => error ** 2)));
  const tolerance = Math.max(floor, TOLERANCE.bias * Math.min(spread, weightedMean(labels.map(Math.abs))));
  return toCheck(
    'bias',
    means,
    tolerance,
    Math.abs(means.live) > Math.abs(means.reference) ? 'worse' : 'better',
  );
}

function coverageCheck({ level, live, test }: Coverage): LiveCheck {
  const indicators = ({ share, rows }: Coverage['live']): Float64Array =>
    new Float64Array(rows).fill(1, 0, Math.round(share * rows));
  const means = compareMeans(indicators(live), indicators(test));
  const direction = live.share < Math.min(level, test.share) ? 'worse' : 'as-tested';
  return toCheck('coverage', means, Math.min(TOLERANCE.coverage, (1 - level) / 2), direction);
}

function regressionChecks(model: JudgedModel, sides: RowPair): LiveCheck[] {
  const loss = lossOf(model);
  const { labels } = sides[1];
  const constant = Float64Array.of(weightedMean(labels));
  const exact = (ofLabel: (label: number) => number): number =>
    TOLERANCE.exactLoss * weightedMean(labels.map(ofLabel));
  const floor = exact((label) => loss.ofRow(label, constant, 0));
  const show = loss.metric === 'rmse' ? Math.sqrt : undefined;
  const losses = perRow(sides, (rows, i) => loss.ofRow(rows.labels[i], rows.scores, i));
  const errors = perRow(sides, (rows, i) => rows.scores[i] - rows.labels[i]);
  return [
    errorCheck('loss', winsorise(losses, TAIL), floor, show),
    errorCheck('typical-loss', winsorise(losses, TYPICAL_TAIL), floor, show),
    biasCheck(winsorise(errors, TAIL), sides[1], Math.sqrt(exact((label) => (label - constant[0]) ** 2))),
  ];
}

function classChecks({ task, threshold = 0.5 }: JudgedModel, sides: RowPair): LiveCheck[] {
  const isBinary = !tasks[task].scoresEachClass;
  const losses = perRow(sides, ({ likelihoods }, i) => classLoss(likelihoods![i]));
  const mistakes = perRow(sides, ({ labels, scores }, i) =>
    Number(labels[i] !== (isBinary ? Number(scores[i] > threshold) : scores[i])),
  );
  const checks = [
    errorCheck('loss', losses, TOLERANCE.classError),
    errorCheck('error-rate', mistakes, TOLERANCE.classError),
  ];
  if (!isBinary) return checks;
  const errors = perRow(sides, ({ labels, scores }, i) => scores[i] - Number(labels[i] === 1));
  return [...checks, biasCheck(errors, sides[1], TOLERANCE.classError)];
}

/** Tests live rows against test rows. A check fails if its difference is beyond chance, and also large enough to matter. */
export function checkLiveRows(
  model: JudgedModel,
  live: JudgedRows,
  test: JudgedRows,
  coverage?: Coverage,
): LiveCheck[] {
  const checks = (tasks[model.task].hasClasses ? classChecks : regressionChecks)(model, [live, test]);
  return coverage ? [...checks, coverageCheck(coverage)] : checks;
}

/**
 * For a version that has test figures and no test rows, as an import has. The live losses, scaled to the tested mean,
 * stand for the test rows. Theirs were not capped, so a lower live loss shows nothing.
 */
export function checkAgainstMean(
  model: JudgedModel,
  live: JudgedRows,
  test: { meanLoss: number; rows: number },
): LiveCheck[] {
  const loss = lossOf(model);
  const [own] = perRow([live, live], ({ labels, scores, likelihoods }, i) =>
    tasks[model.task].hasClasses ? classLoss(likelihoods![i]) : loss.ofRow(labels[i], scores, i),
  );
  const [losses] = winsorise([own, new Float64Array()], TAIL);
  const drawn = new Float64Array(test.rows).map((_, i) => losses[i % losses.length]);
  const scale = test.meanLoss / weightedMean(drawn);
  const reference = drawn.map((value) => (Number.isFinite(scale) ? value * scale : test.meanLoss));
  const check = errorCheck('loss', [losses, reference], 0, loss.metric === 'rmse' ? Math.sqrt : undefined);
  return [check.status === 'better' ? { ...check, status: 'as-tested' } : check];
}

/** Any check can make a version worse, and only its loss can make it better. */
export function statusOf(checks: LiveCheck[]): LiveCheck['status'] {
  if (checks.some(({ status }) => status === 'worse')) return 'worse';
  return checks.find(({ check }) => check === 'loss')?.status ?? 'as-tested';
}
