import type { Schemas } from 'tipjar/client';
import type { Carried, Draft } from './draft';

type Version = Schemas['ModelVersion'];
type Settings = Partial<Schemas['Training']>;

const asPercent = (share: number): string => String(Number((100 * share).toFixed(6)));

/** A version that was imported, or trained by an earlier release, has no request, but shows most of one. */
function settingsOf(version: Version): Settings {
  if (version.request) return version.request;
  const { task, algorithm, params, features, interval, threshold, weight, classWeights, split, classes } =
    version;
  const { seed, sampleFraction, testFraction, column, testFrom, groupBy } = split ?? {};
  return {
    ...{ task, features, interval, threshold, weight, classWeights },
    ...(version.dataset && { algorithm, params }),
    positiveClass: task === 'binary' ? classes?.[1] : undefined,
    split: { seed, sampleFraction, testFraction, column, testFrom, groupBy },
  };
}

/** The earlier version's features, if the default ones on this dataset could be others. */
export function featuresOn(dataset: Schemas['Dataset'], earlier: Version): string[] | undefined {
  const names = dataset.columns.map(({ name }) => name);
  const hasNewColumns = names.some((name) => !earlier.columns?.some((column) => column.name === name));
  const features = settingsOf(earlier).features ?? (hasNewColumns ? earlier.features : undefined);
  return features?.filter((name) => names.includes(name));
}

function carriedFrom(settings: Settings): Carried {
  const {
    positiveClass,
    categorical,
    threshold,
    thresholdMetric,
    weight,
    classWeights,
    split,
    algorithm,
    params,
  } = settings;
  const search = typeof settings.search === 'object' ? settings.search : undefined;
  const grid = search && 'grid' in search ? search : undefined;
  return {
    ...{ positiveClass, threshold, thresholdMetric, weight, classWeights, split },
    categorical: categorical?.length ? categorical : undefined,
    search: { metric: search?.metric, folds: grid?.folds, validationFraction: grid?.validationFraction },
    automaticStart: settings.search && !grid ? { algorithm, params } : undefined,
  };
}

/** The form as it would have been filled in to train `earlier`. */
export function startFrom(earlier: Version, blank: Draft): Draft {
  const settings = settingsOf(earlier);
  const search = typeof settings.search === 'object' ? settings.search : undefined;
  const grid = search && 'grid' in search ? search.grid : undefined;
  const values = Object.entries({ ...settings.params, ...grid });
  return {
    ...blank,
    earlier,
    task: settings.task,
    features: featuresOn(blank.dataset, earlier),
    algorithm: settings.algorithm ?? blank.algorithm,
    params: Object.fromEntries(values.map(([name, value]) => [name, [value].flat().join(', ')])),
    testPercent:
      settings.split?.testFraction === undefined ? blank.testPercent : asPercent(settings.split.testFraction),
    intervalPercent: settings.interval === undefined ? '' : asPercent(settings.interval),
    automatic: settings.search !== undefined && !grid,
    budgetSeconds: String((search && 'auto' in search && search.budgetSeconds) || blank.budgetSeconds),
    carried: carriedFrom(settings),
  };
}
