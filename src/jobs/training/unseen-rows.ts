import { Corrupt, NotFound, quote } from '../../common/errors';
import { firstEqualRows } from '../../ml/diagnostics/copies';
import { matchRows } from '../../ml/diagnostics/match-rows';
import { allRows, type Selection } from '../../ml/frame';
import { tasks } from '../../ml/task';
import { findColumn } from '../../registry/datasets/columns';
import type { StoredDataset } from '../../registry/datasets/dataset';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import type { StoredVersion } from '../../registry/models/version';
import { loadColumns, type LoadedColumn } from '../inputs/column-loader';
import type { JobContext } from '../queue/job-context';
import { groupsOf } from './row-groups';
import { splitRows } from './split-rows';
import type { TrainingPlan } from './training-plan';

export interface UnseenRows {
  /** Positions among the test rows. */
  places: Selection;
  /** Present if it is not known which rows the champion was fitted on. */
  caveat?: string;
}

/** Those of the named columns that the dataset has. */
function load(
  dataset: StoredDataset,
  names: (string | undefined)[],
  context: JobContext,
): Promise<LoadedColumn[]> {
  const requests = [...new Set(names)]
    .flatMap((name) => findColumn(dataset, name) ?? [])
    .map((column) => ({ column, asCategory: column.type === 'category' }));
  return loadColumns(dataset, requests, context, () => context.progress(0.95, "Finding the champion's rows"));
}

/** Marks the rows of its own dataset that a version was fitted on, by making its split again. */
function fittedRows({ split, time, target }: StoredVersion, columns: LoadedColumn[]): Uint8Array {
  const named = (name?: string): LoadedColumn | undefined => columns.find((column) => column.name === name);
  const [labels, groupBy, { seed, sampleFraction, testRows }] = [
    named(target)!.values,
    named(split!.groupBy),
    split!,
  ];
  // A model for later rows was fitted again on its test rows.
  const rule = time ? { seed, sampleFraction, testFraction: 0 } : split!;
  const divide = (groups?: Uint32Array) =>
    splitRows(rule, labels, time ? undefined : named(split!.column)?.values, groups);
  const plain = divide(groupBy && groupsOf(groupBy));
  const fitted = new Uint8Array(labels.length);
  for (const row of plain.training) fitted[row] = 1;
  // Other counts mean that duplicates were kept together, each on the side of its original.
  if (!time && !groupBy && plain.test.length !== testRows)
    for (const row of divide(firstEqualRows(columns.map(({ values }) => values))).training) fitted[row] = 1;
  return fitted;
}

/** Tells, for a place among the test rows, whether the champion was fitted on that row. */
async function compileIsSeen(
  champion: StoredVersion,
  own: StoredDataset,
  { dataset }: TrainingPlan,
  test: Selection,
  context: JobContext,
): Promise<(place: number) => boolean> {
  const { features, target, task, split } = champion;
  const columns = await load(own, [...features, target, split!.column, split!.groupBy], context);
  const fitted = fittedRows(champion, columns);
  if (own.digest === dataset.digest) return (place) => fitted[test[place]] === 1;
  // Rows of one class agree by chance, and matching on the class would then leave out the easy rows.
  const names = [...features, ...(tasks[task].hasClasses ? [] : [target])].filter(
    (name) => findColumn(own, name) && findColumn(own, name)?.type === findColumn(dataset, name)?.type,
  );
  if (names.length === 0) return () => false;
  const inOrder = (loaded: LoadedColumn[]) =>
    names.map((name) => loaded.find((column) => column.name === name)!);
  const matches = matchRows(inOrder(await load(dataset, names, context)), test, inOrder(columns));
  return (place) => matches[place] >= 0 && fitted[matches[place]] === 1;
}

async function findOwnDataset(
  { dataset }: StoredVersion,
  plan: TrainingPlan,
  context: JobContext,
): Promise<StoredDataset | undefined> {
  if (dataset!.digest === plan.dataset.digest) return plan.dataset;
  try {
    const found = await new DatasetStore(context).require(dataset!.name);
    return found.digest === dataset!.digest ? found : undefined;
  } catch (error) {
    if (error instanceof NotFound || error instanceof Corrupt) return undefined;
    throw error;
  }
}

/** Those of a training's test rows that the champion was not fitted on, whether their dataset is its own or overlaps it. */
export async function findUnseenRows(
  champion: StoredVersion,
  plan: TrainingPlan,
  test: Selection,
  context: JobContext,
): Promise<UnseenRows> {
  const all = allRows(test.length);
  const { dataset, split, time } = champion;
  const mayFavour = 'so it may have been fitted on some of these rows, which would favour it.';
  if (!dataset || !split?.trainingRows)
    return { places: all, caveat: `The champion was imported, ${mayFavour}` };
  const own = await findOwnDataset(champion, plan, context);
  if (own) {
    const isSeen = await compileIsSeen(champion, own, plan, test, context);
    return { places: all.filter((place) => !isSeen(place)) };
  }
  const times = time && (await load(plan.dataset, [time.column], context)).at(0);
  if (!times)
    return { places: all, caveat: `The champion's dataset ${quote(dataset.name)} is gone, ${mayFavour}` };
  const { trainedUntil } = time;
  const end =
    typeof trainedUntil === 'number'
      ? trainedUntil
      : Date.parse(trainedUntil.includes('T') ? `${trainedUntil}Z` : trainedUntil) / 1000;
  return { places: all.filter((place) => times.values[test[place]] > end) };
}
