import { listOf } from '../../text/faults';
import {
  type Algorithm,
  columnsOf,
  type Draft,
  hasLogLink,
  modelOf,
  type Param,
  taskOf,
  type Training,
} from './draft';

const textOf = (text?: string): string | undefined => (text?.trim() ? text : undefined);
const numberOf = (text?: string): number | undefined => (text?.trim() ? Number(text) : undefined);
const shareOf = (text?: string): number | undefined =>
  text?.trim() ? Number((Number(text) / 100).toPrecision(12)) : undefined;
const unlessEmpty = <Item>(items: Item[]): Item[] | undefined => (items.length > 0 ? items : undefined);

function recordOf<Value>(pairs: (readonly [string, Value])[]): Record<string, Value> | undefined {
  const filled = pairs.filter(([name]) => name !== '');
  return filled.length > 0 ? Object.fromEntries(filled) : undefined;
}

function valuesOf({ type }: Param, text = ''): (number | string | boolean)[] {
  return listOf(text).map((part) =>
    type === 'boolean' ? part === 'true' : type === 'choice' ? part : Number(part),
  );
}

/** A parameter with one value is fixed, and those with several make a grid to search. */
function learnerOf(
  { params, automatic, values, carried = {} }: Draft,
  algorithm: Algorithm,
): Partial<Training> {
  const { search, automaticStart } = carried;
  if (automatic)
    return {
      ...automaticStart,
      search: { auto: true, budgetSeconds: numberOf(values.budgetSeconds), metric: search?.metric },
    };
  const given = algorithm.params.map((param) => [param.name, valuesOf(param, params[param.name])] as const);
  const grid = recordOf(given.filter(([, list]) => list.length > 1));
  return {
    algorithm: algorithm.name,
    params: recordOf(
      given.filter(([, list]) => list.length === 1).map(([name, [value]]) => [name, value] as const),
    ),
    search: grid && { ...search, grid },
  };
}

function rowsOf(draft: Draft): Partial<Training> {
  const { purpose, values, series, carried } = draft;
  const column = textOf({ alike: '', groups: '', later: values.time, range: values.column }[purpose]);
  const isNumber = columnsOf(draft, 'number').includes(column ?? '');
  const testFrom = column && (isNumber ? numberOf(values.testFrom) : textOf(values.testFrom));
  const test = testFrom === undefined ? { testFraction: shareOf(values.testFraction) } : { column, testFrom };
  return {
    split: { ...carried?.split, ...test, groupBy: purpose === 'groups' ? textOf(values.groupBy) : undefined },
    ...(purpose === 'later' &&
      column && { time: column, series, horizon: isNumber ? undefined : textOf(values.horizon) }),
  };
}

/** `balanced`, or pairs such as `yes: 5, no: 1`. Undefined for anything else. */
export function classWeightsOf(text = ''): Training['classWeights'] {
  if (text.trim() === 'balanced') return 'balanced';
  const pairs = listOf(text).map((pair) => /^(.+):\s*(\d*\.?\d+)$/.exec(pair));
  return pairs.includes(null)
    ? undefined
    : recordOf(pairs.map((pair) => [pair![1].trim(), Number(pair![2])] as const));
}

/** Only what suits the task is sent, since the other controls are hidden. */
function answersOf(draft: Draft): Partial<Training> {
  const { values } = draft;
  const task = taskOf(draft);
  if (task === 'regression') {
    return {
      interval: shareOf(values.interval),
      loss: textOf(values.loss) as Training['loss'],
      tweediePower: values.loss === 'tweedie' ? numberOf(values.tweediePower) : undefined,
      exposure: hasLogLink(draft) ? textOf(values.exposure) : undefined,
      quantiles: unlessEmpty(listOf(values.quantiles ?? '').map(Number)),
      floor: values.floor?.trim() === 'none' ? null : numberOf(values.floor),
    };
  }
  const thresholdMetric = textOf(values.thresholdMetric) as Training['thresholdMetric'];
  return {
    classWeights: classWeightsOf(values.classWeights),
    ...(task === 'binary' && {
      positiveClass: textOf(values.positiveClass),
      threshold: thresholdMetric ? undefined : numberOf(values.threshold),
      thresholdMetric,
    }),
  };
}

/** What decides which columns are features by default. */
export function rolesOf(draft: Draft): Training {
  const { loss, exposure } = answersOf(draft);
  const { time, series, split } = rowsOf(draft);
  return {
    ...{
      model: 'preview',
      dataset: draft.dataset.name,
      target: draft.target,
      task: draft.task,
      features: draft.features,
    },
    ...{ time, series, split: { groupBy: split?.groupBy }, weight: textOf(draft.values.weight) },
    ...(exposure && { loss, exposure }),
    categorical: unlessEmpty(draft.categorical),
  };
}

export function requestOf(draft: Draft, algorithm: Algorithm): Training {
  return {
    ...rolesOf(draft),
    model: modelOf(draft),
    exclude: draft.features ? undefined : unlessEmpty(draft.exclude),
    derive: recordOf(draft.derive),
    monotone: taskOf(draft) === 'multiclass' ? undefined : (recordOf(draft.monotone) as Training['monotone']),
    ...learnerOf(draft, algorithm),
    ...rowsOf(draft),
    ...answersOf(draft),
    promote: textOf(draft.values.promote) as Training['promote'],
  };
}
