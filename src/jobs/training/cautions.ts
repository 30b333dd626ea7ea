import { quote, quoteAll } from '../../common/errors';
import { findFormula } from '../../ml/diagnostics/formulas';
import { hasFewValues, namesGroups, serialCorrelation } from '../../ml/diagnostics/dependence';
import { neighbourAgreement } from '../../ml/diagnostics/neighbours';
import { joinRows } from '../../ml/frame';
import { lossOf } from '../../ml/losses';
import { tasks } from '../../ml/task';
import type { TestMetrics } from '../../registry/models/version';
import { isNamedLikeTime } from './identifiers';
import { lossHints } from './loss-checks';
import type { TrainingData } from './training-data';
import type { TrainingPlan } from './training-plan';

const GIVES_TARGET_AWAY = 0.995;
const IS_SERIES = 0.25;
/** A loss must be below the baseline's by this share to count as better. */
const MIN_GAIN = 0.005;
/** An interval's coverage may fall this far short without a warning. */
const MAX_SHORTFALL = 0.05;
const MAX_SERIES_NAMES = 4;
const MIN_TEST_ROWS = 50;
const MIN_ROWS_OF_CLASS = 10;

const shown = (value: number): number => Number(value.toPrecision(4));

function featureCautions({ split, readsText, time }: TrainingPlan, data: TrainingData): string[] {
  const { sources, target } = data;
  const agreement = neighbourAgreement(data.labelled, data.training);
  const isRandom = readsText && !time && split.column === undefined && split.groupBy === undefined;
  const name = quote(target.column.name);
  return sources.flatMap(({ input, values }, i) => {
    const strength = agreement.of(values);
    const isTime =
      input.format === 'datetime' ||
      (input.kind === 'number' && isNamedLikeTime(input.name) && risesDownTheFile(values));
    // By chance, the agreement of n rows strays from 0 by about 1 / √n.
    if (
      isTime &&
      isRandom &&
      (strength > Math.max(IS_SERIES, 4 / Math.sqrt(agreement.rows)) || followsItsPast(data, i))
    ) {
      return `Rows that are close in ${quote(input.name)} have a similar ${name}, so the rows are a series in time. A random split tests on the gaps between training rows, which flatters a forecast. If the model is for later rows, set "time" to that column, with "horizon" and any "series". "split.column" and "split.testFrom" only change the test rows.`;
    }
    if (sources[i].isHidden || input.name === time?.column || strength < GIVES_TARGET_AWAY) return [];
    return `${quote(input.name)} alone gives ${name} away almost exactly. If it is not known when a prediction is made, the figures mean nothing: leave it out of "features".`;
  });
}

/** Seasons and several series hide the likeness of neighbours. This tries the rows as one series, and as one for each level of a category. */
function followsItsPast({ sources, labelled, training, test }: TrainingData, time: number): boolean {
  if (tasks[labelled.task].scoresEachClass) return false;
  // Without the test rows, a season would not be a fixed number of rows.
  const rows = joinRows(training, test);
  const names = sources
    .filter(({ input }) => input.kind === 'category' || input.format === undefined)
    .filter(({ values }) => hasFewValues(values, training))
    .slice(0, MAX_SERIES_NAMES)
    .map(({ values }) => values);
  return [[], ...names.map((name) => [name]), names].some(
    (own) => serialCorrelation(sources[time].values, own, labelled.labels, rows) > IS_SERIES,
  );
}

function groupCautions(
  { split, readsText, time }: TrainingPlan,
  { sources, labelled, training, test }: TrainingData,
): string[] {
  if (!readsText || time || split.groupBy !== undefined || split.column !== undefined || test.length === 0)
    return [];
  const found = sources.find(
    ({ input, values }) =>
      !input.format && namesGroups(values, input.kind === 'number', labelled.labels, training),
  );
  if (!found) return [];
  const name = quote(found.input.name);
  return [
    `Rows with the same ${name} have the same target, and are on both sides of the split. The figures hold only for values of ${name} that training saw. If the model is for new ones, set "split.groupBy" to that column.`,
  ];
}

/** As a count of days does, and a duration or an hour of the day does not. */
function risesDownTheFile(values: ArrayLike<number>): boolean {
  for (let row = 1; row < values.length; row++) if (values[row] < values[row - 1]) return false;
  return true;
}

function formulaCautions({ sources, labelled: examples, training, target }: TrainingData): string[] {
  if (tasks[examples.task].hasClasses) return [];
  const numbers = sources.filter(({ input }) => input.kind === 'number' && input.format !== 'text');
  const found = findFormula(
    numbers.map(({ values }) => values),
    examples.labels,
    training,
  );
  if (found.length === 0) return [];
  const names = quoteAll(found.map((i) => numbers[i].input.name));
  return [
    `${quote(target.column.name)} follows by arithmetic from ${names}, which together give it away. If they are not all known when a prediction is made, the figures mean nothing: list one in "exclude".`,
  ];
}

function hints(
  { request, readsText, time }: TrainingPlan,
  { labelled: examples, training, target }: TrainingData,
): string[] {
  const isOpen =
    readsText && !tasks[examples.task].hasClasses && request?.loss === undefined && !time?.series;
  return isOpen ? lossHints(target.column.name, examples, training) : [];
}

function intervalCautions(
  { fit }: TrainingPlan,
  { test }: TrainingData,
  { interval }: TestMetrics,
): string[] {
  if (!interval || fit.interval === undefined) return [];
  const chance = Math.sqrt((fit.interval * (1 - fit.interval)) / test.length);
  if (interval.coverage >= fit.interval - Math.max(MAX_SHORTFALL, 3 * chance)) return [];
  const [asked, held] = [fit.interval, interval.coverage].map((share) => `${Math.round(100 * share)}%`);
  return [
    `The ${asked} intervals hold only ${held} of the test rows, which differ from the training rows. Expect the same of other such rows.`,
  ];
}

function baselineCautions({ examples, labelled }: TrainingData, { test, baseline }: TestMetrics): string[] {
  // Weights move the predictions away from the plain mean on purpose, so the loss would be an unfair judge.
  if (labelled.weights) {
    return (test?.auc ?? 1) <= 0.5
      ? [`The model is no better than its baseline: its test auc is ${shown(test?.auc ?? 0)}.`]
      : [];
  }
  const { metric } = lossOf(examples);
  const [own, plain] = [test?.[metric], baseline?.[metric]];
  if (typeof own !== 'number' || typeof plain !== 'number' || own < (1 - MIN_GAIN) * plain) return [];
  return [
    `The model is no better than its baseline: its test ${metric} is ${shown(own)}, and ${examples.errorUnits ? 'repeating the last season' : 'the training mean alone'} gives ${shown(plain)}. The features may say little about the target, or the model may have fitted noise.`,
  ];
}

function sizeCautions({ examples: { task, labels }, test }: TrainingData): string[] {
  const remedy = 'Use more rows, or a larger "split.testFraction".';
  if (test.length === 0) return [];
  if (test.length < MIN_TEST_ROWS)
    return [`The test set has only ${test.length} rows, too few to tell how good the model is. ${remedy}`];
  if (!tasks[task].hasClasses) return [];
  const counts = new Map<number, number>();
  for (const row of test) counts.set(labels[row], (counts.get(labels[row]) ?? 0) + 1);
  const others = test.length - Math.max(...counts.values());
  if (others >= MIN_ROWS_OF_CLASS) return [];
  return [
    `The test set has only ${others} rows outside its commonest class, too few to tell how good the model is. ${remedy}`,
  ];
}

/** The reasons not to trust a version's figures. */
export function findCautions(plan: TrainingPlan, data: TrainingData, metrics: TestMetrics): string[] {
  return [
    ...featureCautions(plan, data),
    ...formulaCautions(data),
    ...groupCautions(plan, data),
    ...baselineCautions(data, metrics),
    ...intervalCautions(plan, data, metrics),
    ...sizeCautions(data),
    ...hints(plan, data),
  ];
}
