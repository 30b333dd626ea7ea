import { quote, Unprocessable } from '../../common/errors';
import { engineerFeatures, type Engineered, type Source } from '../../ml/features/engineer';
import type { SeriesRequest } from '../../ml/features/fit-series';
import { allRows, joinRows, type Column, type Labelled, type Selection } from '../../ml/frame';
import { tasks } from '../../ml/task';
import { learnerOf, seriesLossOf } from '../../ml/training/plan';
import { findColumn } from '../../registry/datasets/columns';
import { groupRequests, toLabels, type Groups } from '../evaluations/groups';
import { loadColumns, type ColumnRequest, type LoadedColumn } from '../inputs/column-loader';
import type { JobContext } from '../queue/job-context';
import { chooseInputs, type FeatureColumn } from './choose-inputs';
import { isIdentifier, isRowIdentifier } from './identifiers';
import { requireDomain } from './loss-checks';
import { horizonOf, splitByTime, timesOf } from './latest-rows';
import { leftOutWarning, type LeftOut } from './plan-features';
import { areDecisive, copyWarnings, findCopiedRows, groupsOf } from './row-groups';
import { varies } from './sources';
import { splitRows, type SplitRows } from './split-rows';
import { requireFewClasses, type Target } from './target';
import type { TrainingPlan } from './training-plan';
import { exposedRows, fitWeights, weightedRows } from './weights';

/** Its examples and sources hold every row of the dataset, at its own position. */
export interface TrainingData extends Engineered {
  sources: Source[];
  /** The labels as the dataset has them. Those of the examples are measured from the forecast, for series. */
  labelled: Labelled;
  /** The same, with the test rows among the training rows. */
  withTestRows(): Promise<TrainingData>;
  /** The plan's, with the classes of a multi-class task, which only the rows can tell. */
  target: Target;
  training: Selection;
  test: Selection;
  /** Whether duplicate rows were kept on one side, which makes it another split. */
  keepsCopiesTogether: boolean;
  groups: Groups;
  leftOut: LeftOut[];
  warnings: string[];
}

const keyOf = ({ column, asCategory }: ColumnRequest): string => `${asCategory}:${column.name}`;

/** Every column that a training reads. One that plays several parts is loaded once. */
async function loadParts(
  plan: TrainingPlan,
  context: JobContext,
  onProgress: (fraction: number) => Promise<void>,
) {
  const { dataset, target, split } = plan;
  const named = (name: string | undefined, asLevels = false): ColumnRequest | undefined => {
    const column = findColumn(dataset, name);
    return column && { column, asCategory: asLevels && column.type === 'category' };
  };
  const label = {
    column: target.column,
    asCategory: tasks[target.task].scoresEachClass || target.classes !== undefined,
  };
  const [splitBy, groupBy, weight] = [named(split.column), named(split.groupBy, true), named(plan.weight)];
  const exposure = named(plan.exposure);
  const { baseline, segment } = groupRequests(dataset, target.column.name);
  const timeParts = (plan.time?.parts ?? [plan.time?.column]).flatMap((name) => named(name) ?? []);
  const wanted = [
    label,
    ...timeParts,
    splitBy,
    groupBy,
    weight,
    exposure,
    baseline,
    segment,
    ...plan.features,
  ].filter((request) => request !== undefined);
  const requests = new Map(wanted.map((request) => [keyOf(request), request]));
  const loaded = await loadColumns(dataset, [...requests.values()], context, onProgress);
  const byKey = new Map([...requests.keys()].map((key, i) => [key, loaded[i]]));
  const columnOf = (request: ColumnRequest): LoadedColumn => byKey.get(keyOf(request))!;
  return {
    label: columnOf(label),
    times: plan.time && timesOf(timeParts.map((part) => columnOf(part).values)),
    splitBy: splitBy && columnOf(splitBy),
    groupBy: groupBy && columnOf(groupBy),
    weight: weight && columnOf(weight),
    candidates: plan.features.map((request): FeatureColumn => ({ request, column: columnOf(request) })),
    groups: {
      exposure: exposure && columnOf(exposure),
      baseline: baseline && columnOf(baseline),
      segment: segment && { ...columnOf(segment), value: segment.value },
    },
  };
}

type Parts = Awaited<ReturnType<typeof loadParts>>;

/** A table of nothing but identifiers keeps them. */
function withoutIdentifiers(candidates: FeatureColumn[], rows: Selection): FeatureColumn[] {
  const others = candidates.filter(({ request, column }) => !isIdentifier(request, column, rows));
  return others.length > 0 ? others : candidates;
}

/** Splits the rows, and keeps together those of one group or, where there are many, those that are copies. */
async function divideRows(
  plan: TrainingPlan,
  parts: Parts,
  labels: Column,
  context: JobContext,
): Promise<SplitRows & { together?: Uint32Array }> {
  if (plan.time) return splitByTime(plan.time, plan.split, labels, parts.times!);
  const { dataset, otherColumns = [] } = plan;
  const all = allRows(labels.length);
  const loadOthers = async (): Promise<Column[]> =>
    (await loadColumns(dataset, otherColumns, context, () => context.progress(0.1, 'Looking for duplicates')))
      .filter((column) => !isRowIdentifier(column, all))
      .map(({ values }) => values);
  const copies = await findCopiedRows(
    withoutIdentifiers(parts.candidates, all).map(({ column }) => column.values),
    labels,
    otherColumns.length > 0 ? loadOthers : undefined,
  );
  const together = parts.groupBy
    ? groupsOf(parts.groupBy)
    : copies && areDecisive(copies)
      ? copies.firsts
      : undefined;
  const split = splitRows(plan.split, labels, parts.splitBy?.values, together);
  return {
    ...split,
    together,
    warnings: [...split.warnings, ...(copies ? copyWarnings(copies, split) : [])],
  };
}

/** Loads a training's columns, splits the rows, and fits the vocabularies and the encodings on the training rows. */
export async function loadTrainingData(
  plan: TrainingPlan,
  context: JobContext,
  onProgress: (fraction: number) => Promise<void>,
): Promise<TrainingData> {
  const parts = await loadParts(plan, context, onProgress);
  const target = tasks[plan.target.task].scoresEachClass
    ? { ...plan.target, classes: parts.label.levels }
    : plan.target;
  const { task, classes } = target;
  requireFewClasses(target.column.name, classes?.length ?? 0);
  const { loss } = plan.fit;
  const { exposure } = parts.groups;
  const labels = toLabels(parts.label, classes);
  if (loss) requireDomain(loss, target.column.name, labels);

  const { together, ...divided } = await divideRows(plan, parts, labels, context);
  const split = exposure ? exposedRows(divided, exposure) : divided;
  const { times } = parts;
  const labelled = {
    ...{ task, loss, labels, times, length: labels.length },
    exposures: exposure?.values,
    classCount: classes?.length,
    groups: together,
    horizon: plan.time?.series || plan.time?.horizon ? horizonOf(plan.time, times!, split) : undefined,
  };
  return prepare(plan, parts, { target, labelled }, split);
}

function seriesRequest(
  { time, exposure }: TrainingPlan,
  sources: Source[],
  { task }: Target,
): SeriesRequest | undefined {
  if (!time?.series || tasks[task].scoresEachClass) return undefined;
  const names = [time.column, ...time.series, ...(exposure === undefined ? [] : [exposure])];
  const inputs = names.map((name) => sources.findIndex(({ input }) => input.name === name));
  return { inputs, hasExposure: exposure !== undefined, isNamed: !time.mayBeSeries };
}

/** Fits the vocabularies, the weights and the encodings on a split's training rows. */
async function prepare(
  plan: TrainingPlan,
  parts: Parts,
  given: Pick<TrainingData, 'target' | 'labelled'>,
  split: SplitRows,
): Promise<TrainingData> {
  const { target } = given;
  const { labels, groups: together } = given.labelled;
  const training = parts.weight ? weightedRows(split.training, parts.weight) : split.training;
  if (!varies(labels, training)) {
    throw new Unprocessable(
      `${quote(target.column.name)} has the same value in all ${training.length} training rows. Use more rows, or another split.`,
    );
  }
  const kept = withoutIdentifiers(parts.candidates, training);
  const identifiers = parts.candidates.filter((candidate) => !kept.includes(candidate));
  const { sources, leftOut } = chooseInputs(parts.candidates, training, plan, identifiers);
  const weights = fitWeights(labels, training, {
    own: parts.weight?.values,
    classWeights: plan.classWeights,
    classes: target.classes ?? ['0', '1'],
  });
  const labelled = { ...given.labelled, weights };
  const engineered = await engineerFeatures(sources, labelled, {
    rows: training,
    seed: plan.fit.seed,
    learner: learnerOf(plan.fit),
    derive: plan.derive,
    monotone: plan.monotone,
    series: seriesRequest(plan, sources, target),
    seriesLoss: plan.request?.loss === undefined ? seriesLossOf(plan.fit, target.task) : undefined,
  });
  const weightless = split.training.length - training.length;
  return {
    ...engineered,
    ...{ sources, labelled, target, training, leftOut },
    test: split.test,
    withTestRows: () =>
      prepare(plan, parts, given, {
        ...split,
        training: joinRows(split.training, split.test),
        test: new Uint32Array(),
      }),
    keepsCopiesTogether: together !== undefined && !parts.groupBy && !parts.splitBy,
    groups: parts.groups,
    warnings: [
      ...split.warnings,
      ...(weightless > 0
        ? [`${weightless} training rows are left out because their weight is 0 or missing.`]
        : []),
      ...leftOut.map(leftOutWarning),
    ],
  };
}
