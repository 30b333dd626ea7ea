import type { Schemas } from 'tipjar/client';
import type { Draft, Training } from './draft';

type Version = Schemas['ModelVersion'];

const asPercent = (share?: number): number | undefined => share && Number((100 * share).toFixed(6));

/** A version that was imported, or trained by an earlier release, has no request, but shows most of one. */
function settingsOf(version: Version): Partial<Training> {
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

/** The earlier version's choice of features, as far as this dataset has them. Columns that are new to it start unticked. */
function featuresOn(
  { columns }: Schemas['Dataset'],
  earlier: Version,
): Pick<Draft, 'features' | 'exclude' | 'categorical'> {
  const names = columns.map(({ name }) => name);
  const present = (list: string[] = []): string[] => list.filter((name) => names.includes(name));
  const { features, exclude, categorical } = settingsOf(earlier);
  const added = names.filter((name) => !earlier.columns?.some((column) => column.name === name));
  return {
    features: features && present(features),
    exclude: features ? [] : [...present(exclude), ...added],
    categorical: present(categorical),
  };
}

function valuesOf(settings: Partial<Training>, budgetSeconds = 60): Draft['values'] {
  const { time, horizon, loss, tweediePower, exposure, weight, positiveClass, threshold, thresholdMetric } =
    settings;
  const { groupBy, column, testFrom, testFraction } = settings.split ?? {};
  const { classWeights, floor, quantiles, interval } = settings;
  const values = {
    ...{ time, horizon, loss, tweediePower, exposure, weight, positiveClass, threshold, thresholdMetric },
    ...{
      groupBy,
      column,
      testFrom,
      budgetSeconds,
      testFraction: asPercent(testFraction),
      interval: asPercent(interval),
    },
    quantiles: quantiles?.join(', '),
    floor: floor === null ? 'none' : floor,
    classWeights:
      typeof classWeights === 'object'
        ? Object.entries(classWeights)
            .map((pair) => pair.join(': '))
            .join(', ')
        : classWeights,
  };
  return Object.fromEntries(Object.entries(values).map(([option, value]) => [option, String(value ?? '')]));
}

/** The form as it would have been filled in to train `earlier`. */
export function startFrom(earlier: Version, blank: Draft): Draft {
  const settings = settingsOf(earlier);
  const { task, algorithm, params, split = {}, time, series, derive = {}, monotone = {} } = settings;
  const search = typeof settings.search === 'object' ? settings.search : undefined;
  const grid = search && 'grid' in search ? search : undefined;
  const automatic = settings.search !== undefined && !grid;
  return {
    ...blank,
    ...{
      earlier,
      task,
      series,
      automatic,
      derive: Object.entries(derive),
      monotone: Object.entries(monotone),
    },
    ...featuresOn(blank.dataset, earlier),
    purpose: time ? 'later' : split.groupBy ? 'groups' : split.column ? 'range' : 'alike',
    values: valuesOf(settings, search && 'auto' in search ? search.budgetSeconds : undefined),
    algorithm: algorithm ?? blank.algorithm,
    params: Object.fromEntries(
      Object.entries({ ...params, ...grid?.grid }).map(([name, value]) => [name, [value].flat().join(', ')]),
    ),
    carried: {
      split: { seed: split.seed, sampleFraction: split.sampleFraction },
      search: { metric: search?.metric, folds: grid?.folds, validationFraction: grid?.validationFraction },
      automaticStart: automatic ? { algorithm, params } : undefined,
    },
  };
}
