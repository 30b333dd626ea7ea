import type { Schemas } from 'tipjar/client';
import { toName } from '../../text/format';

export type Algorithm = Schemas['Algorithm'];
export type Param = Algorithm['params'][number];

export type Task = Schemas['TargetChoice']['task'];
type Training = Schemas['Training'];

/** An earlier version's settings for which the form has no field. */
export interface Carried extends Pick<
  Training,
  'positiveClass' | 'categorical' | 'threshold' | 'thresholdMetric' | 'weight' | 'classWeights' | 'split'
> {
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
  algorithm: string;
  params: Record<string, string>;
  /** Undefined for the recipe's own choice. */
  features?: string[];
  testPercent: string;
  intervalPercent: string;
  automatic: boolean;
  budgetSeconds: string;
  /** The version whose settings the form began with. */
  earlier?: Schemas['ModelVersion'];
  carried?: Carried;
}

const usualTargets = ['tip_amount', 'arr_del15'];

export function firstTarget(targets: Draft['targets'], wanted?: string): string {
  const names = targets.map(({ name }) => name);
  return [wanted ?? '', ...usualTargets].find((name) => names.includes(name)) ?? names.at(-1) ?? '';
}

export const targetOf = ({ targets, target }: Draft): Schemas['TargetChoice'] | undefined =>
  targets.find(({ name }) => name === target);

export function taskOf(draft: Draft): Task {
  return draft.task ?? targetOf(draft)?.task ?? 'regression';
}

export function modelOf({ model, target }: Draft): string {
  return model ?? (toName(target) || 'model');
}

/** Text that is no number goes as it is, for the service to refuse by name. */
function valuesOf({ type }: Param, text: string): (number | string | boolean)[] {
  const parts = text
    .split(',')
    .map((part) => part.trim())
    .filter(Boolean);
  if (type === 'boolean') return parts.map((part) => part === 'true');
  return parts.map((part) => (type !== 'choice' && Number.isFinite(Number(part)) ? Number(part) : part));
}

/** A parameter with one value is fixed, and those with several make a grid to search. */
export function requestOf(draft: Draft, algorithm: Algorithm): Schemas['Training'] {
  const given = algorithm.params.map(
    (param) => [param.name, valuesOf(param, draft.params[param.name] ?? '')] as const,
  );
  const fixed = given
    .filter(([, values]) => values.length === 1)
    .map(([name, [value]]) => [name, value] as const);
  const grid = given.filter(([, values]) => values.length > 1);
  const { split, search, automaticStart, ...carried } = draft.carried ?? {};
  const choice: Partial<Schemas['Training']> = draft.automatic
    ? {
        ...automaticStart,
        search: { auto: true, budgetSeconds: Number(draft.budgetSeconds), metric: search?.metric },
      }
    : {
        algorithm: algorithm.name,
        params: fixed.length > 0 ? Object.fromEntries(fixed) : undefined,
        search: grid.length > 0 ? { ...search, grid: Object.fromEntries(grid) } : undefined,
      };
  return {
    model: modelOf(draft),
    dataset: draft.dataset.name,
    target: draft.target,
    task: draft.task,
    features: draft.features,
    ...choice,
    ...carried,
    split: { ...split, testFraction: split?.column ? undefined : Number(draft.testPercent) / 100 },
    interval:
      taskOf(draft) === 'regression' && draft.intervalPercent
        ? Number(draft.intervalPercent) / 100
        : undefined,
  };
}
