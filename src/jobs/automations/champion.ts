import { Conflict, undefinedIfCorrupt } from '../../common/errors';
import type { ColumnProfile } from '../../data/ingestion/summary';
import { requireRecipe } from '../../data/recipes/recipes';
import type { DeclaredTypes } from '../../data/tables/declared-types';
import type { ValueOptions } from '../../data/values/value-options';
import { findColumn } from '../../registry/datasets/columns';
import type { StoredDataset } from '../../registry/datasets/dataset';
import type { DatasetStore } from '../../registry/datasets/dataset-store';
import type { StoredVersion } from '../../registry/models/version';
import type { TrainingRequest } from '../training/training-request';

/** The dataset that a version was trained on, unless it has been deleted or replaced. */
export async function datasetOf(
  { dataset }: StoredVersion,
  datasets: DatasetStore,
): Promise<StoredDataset | undefined> {
  const found = dataset && (await datasets.find(dataset.name).catch(undefinedIfCorrupt));
  return found?.digest === dataset?.digest ? found : undefined;
}

function agreed<Value>(values: (Value | undefined)[]): Value | undefined {
  const stated = new Set(values.filter((value) => value !== undefined));
  return stated.size === 1 ? [...stated][0] : undefined;
}

/** How to read a new file so that its columns mean what they meant in an earlier dataset. */
export function readingLike(dataset?: StoredDataset): { options: ValueOptions; types?: DeclaredTypes } {
  if (!dataset) return { options: {} };
  const columns = dataset.columns.filter(({ distinct }) => distinct > 0);
  const notations = columns.map(({ notation }) => notation ?? {});
  const missing = notations[0]?.missing?.filter((code) =>
    notations.every((each) => each.missing?.includes(code)),
  );
  // A declared text is taken as written, which would part `Yes` from `yes` where the dataset had not.
  const declared = columns.filter(({ type, notation }) => type !== 'category' || notation?.literal);
  return {
    options: {
      decimal: agreed(notations.map(({ decimal }) => decimal)),
      dateOrder: agreed(notations.map(({ dateOrder }) => dateOrder)),
      epoch: agreed(notations.map(({ epoch }) => epoch)),
      missing: missing?.join() || undefined,
    },
    types: requireRecipe(dataset.recipe).infersColumns
      ? declared.map(({ name, type }) => [name, type, 'if-present'])
      : undefined,
  };
}

/** The column that says when a row is from, or those of its year, month and day. */
export function timeColumnsOf({ time, split }: StoredVersion, dataset: StoredDataset): string[] | undefined {
  const isDate = (column?: ColumnProfile): boolean => column?.type === 'datetime' && column.distinct > 0;
  const named = [time?.column, split?.column, 'pickup_datetime'].find((name) =>
    isDate(findColumn(dataset, name)),
  );
  if (named) return [named];
  const parts = requireRecipe(dataset.recipe).date?.parts;
  if (parts?.every((part) => findColumn(dataset, part))) return parts;
  // Of several dates, any may be a birthday or a deadline.
  const dates = dataset.columns.filter(isDate);
  return dates.length === 1 ? [dates[0].name] : undefined;
}

export function requireRetrainable({ model, version, request, split }: StoredVersion): void {
  if (request ?? split?.trainingRows) return;
  throw new Conflict(
    `Version ${version} of "${model}" was imported, so it has no settings to train with. Leave out "retrain", or train a version with POST /v1/trainings and promote it.`,
  );
}

/** Earlier releases did not store a version's request, but they stored what came of it. */
function requestOf(champion: StoredVersion): Partial<TrainingRequest> {
  if (champion.request) return champion.request;
  const { task, algorithm, params, features, inputs, interval, threshold, weight, classWeights, classes } =
    champion;
  const { seed, sampleFraction, testFraction, column, testFrom, groupBy } = champion.split!;
  return {
    ...{ task, features, interval, threshold, weight, classWeights },
    ...(!champion.members && { algorithm, params }),
    categorical: inputs.filter(({ kind, format }) => kind === 'category' && !format).map(({ name }) => name),
    positiveClass: task === 'binary' ? classes?.[1] : undefined,
    split: { seed, sampleFraction, testFraction, column, testFrom, groupBy },
  };
}

/** The champion's training, on another dataset. A column that is new or was left out is no feature, since callers do not send it. */
export function requestLike(champion: StoredVersion, dataset: StoredDataset): TrainingRequest {
  requireRetrainable(champion);
  const request = {
    ...requestOf(champion),
    model: champion.model,
    target: champion.target,
    dataset: dataset.name,
  };
  if (request.features) return request;
  const { infersColumns } = requireRecipe(dataset.recipe);
  const used = champion.columns?.filter(({ role }) => !infersColumns || role !== 'left-out');
  const known = new Set(used?.map(({ name }) => name));
  const exclude = dataset.columns
    .map(({ name }) => name)
    .filter((name) => request.exclude?.includes(name) || (known.size > 0 && !known.has(name)));
  return { ...request, exclude: exclude.length > 0 ? exclude : undefined };
}
