import type { Schemas } from 'tipjar/client';
import type { Bound } from '../../components/fields';
import { listOf } from '../../text/faults';
import { toName } from '../../text/format';

export type Algorithm = Schemas['Algorithm'];
export type Param = Algorithm['params'][number];
export type Task = Schemas['TargetChoice']['task'];
export type Training = Schemas['Training'];

/** The options that one control holds as text. */
export const typedOptions = [
  ...[
    'time',
    'horizon',
    'groupBy',
    'column',
    'testFrom',
    'testFraction',
    'interval',
    'loss',
    'tweediePower',
    'exposure',
  ],
  ...[
    'quantiles',
    'floor',
    'weight',
    'classWeights',
    'positiveClass',
    'threshold',
    'thresholdMetric',
    'promote',
    'budgetSeconds',
  ],
] as const;
export type TypedOption = (typeof typedOptions)[number];

/** An earlier version's settings for which the form has no field. */
export interface Carried {
  split?: Pick<Schemas['SplitRequest'], 'seed' | 'sampleFraction'>;
  search?: Omit<Schemas['GridSearch'], 'grid'>;
  /** What an automatic search keeps fixed. */
  automaticStart?: Pick<Training, 'algorithm' | 'params'>;
}

/** The form's contents, as typed. */
export interface Draft {
  dataset: Schemas['Dataset'];
  /** What the service says of that dataset's columns. */
  targets: Schemas['TargetChoice'][];
  target: string;
  /** Undefined for the service's own choice. */
  task?: Task;
  /** Undefined while it follows the target. */
  model?: string;
  /** Which rows the model is for, and so how its test rows are chosen. */
  purpose: 'alike' | 'later' | 'groups' | 'range';
  values: Partial<Record<TypedOption, string>>;
  /** Undefined for the service's own choice, less `exclude`. */
  features?: string[];
  exclude: string[];
  categorical: string[];
  /** Undefined where the rows are no series. */
  series?: string[];
  derive: [name: string, formula: string][];
  monotone: [column: string, direction: string][];
  algorithm: string;
  params: Record<string, string>;
  automatic: boolean;
  /** The version whose settings the form began with. */
  earlier?: Schemas['ModelVersion'];
  carried?: Carried;
}

export interface SectionProps {
  draft: Draft;
  change: (change: Partial<Draft>) => void;
}

export const DEFAULT_ALGORITHM = 'gradient-boosting';
const usualTargets = ['tip_amount', 'arr_del15'];

export function blankDraft(dataset: Draft['dataset'], targets: Draft['targets'], wanted?: string): Draft {
  const names = targets.map(({ name }) => name);
  return {
    ...{ dataset, targets, purpose: 'alike', values: { interval: '80', budgetSeconds: '60' } },
    target: [wanted ?? '', ...usualTargets].find((name) => names.includes(name)) ?? names.at(-1) ?? '',
    ...{ exclude: [], categorical: [], derive: [], monotone: [] },
    ...{ algorithm: DEFAULT_ALGORITHM, params: {}, automatic: false },
  };
}

export const bind = ({ draft, change }: SectionProps, option: TypedOption): Bound & { option: string } => ({
  option,
  value: draft.values[option] ?? '',
  onChange: (value) => change({ values: { ...draft.values, [option]: value } }),
});

/** The columns beside the target, of any type or of these. */
export const columnsOf = (
  { dataset, target }: Draft,
  ...types: Schemas['ColumnProfile']['type'][]
): string[] =>
  dataset.columns
    .filter(({ name, type }) => name !== target && (types.length === 0 || types.includes(type)))
    .map(({ name }) => name);

export const targetOf = ({ targets, target }: Draft): Schemas['TargetChoice'] | undefined =>
  targets.find(({ name }) => name === target);

export const taskOf = (draft: Draft): Task => draft.task ?? targetOf(draft)?.task ?? 'regression';

export const modelOf = ({ model, target }: Draft): string => model ?? (toName(target) || 'model');

export const hasLogLink = ({ values }: Draft): boolean =>
  ['poisson', 'gamma', 'tweedie'].includes(values.loss ?? '');

export const hasParams = ({ params }: Draft): boolean =>
  Object.values(params).some((text) => listOf(text).length > 0);
