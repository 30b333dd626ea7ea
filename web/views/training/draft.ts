import type { Schemas } from 'tipjar/client';
import { toName } from '../../text/format';

export type Algorithm = Schemas['Algorithm'];
export type Param = Algorithm['params'][number];

/** The form's contents, as typed. */
export interface Draft {
  dataset: Schemas['Dataset'];
  target: string;
  /** Whether a target of numbers holds classes. Undefined for the service's own choice. */
  asClasses?: boolean;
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
}

const MAX_CLASSES = 256;
const usualTargets = ['tip_amount', 'arr_del15'];

export function targetsOf({ columns }: Schemas['Dataset']): string[] {
  return columns
    .filter(
      ({ type, distinct }) =>
        type === 'number' || (type === 'category' && distinct >= 2 && distinct <= MAX_CLASSES),
    )
    .map(({ name }) => name);
}

export function firstTarget(dataset: Schemas['Dataset'], wanted?: string): string {
  const targets = targetsOf(dataset);
  return [wanted ?? '', ...usualTargets].find((name) => targets.includes(name)) ?? targets.at(-1) ?? '';
}

const targetColumn = ({ dataset, target }: Draft) => dataset.columns.find(({ name }) => name === target);

/** Whether the target is a few whole numbers, which may be a quantity or classes. */
export function mayBeClasses(draft: Draft): boolean {
  const { distinct = 0, min, max } = targetColumn(draft) ?? {};
  return distinct > 2 && distinct <= MAX_CLASSES && Number.isInteger(min) && Number.isInteger(max);
}

export function taskOf(draft: Draft): Algorithm['tasks'][number] {
  const column = targetColumn(draft);
  if (column?.distinct === 2) return 'binary';
  const isTipClass = draft.dataset.recipe === 'taxi' && draft.target === 'tip_class';
  const asClasses = mayBeClasses(draft) && (draft.asClasses ?? isTipClass);
  return column?.type === 'category' || asClasses ? 'multiclass' : 'regression';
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
  const choice: Partial<Schemas['Training']> = draft.automatic
    ? { search: { auto: true, budgetSeconds: Number(draft.budgetSeconds) } }
    : {
        algorithm: algorithm.name,
        params: fixed.length > 0 ? Object.fromEntries(fixed) : undefined,
        search: grid.length > 0 ? { grid: Object.fromEntries(grid) } : undefined,
      };
  return {
    model: modelOf(draft),
    dataset: draft.dataset.name,
    target: draft.target,
    task: mayBeClasses(draft) && draft.asClasses !== undefined ? taskOf(draft) : undefined,
    features: draft.features,
    ...choice,
    split: { testFraction: Number(draft.testPercent) / 100 },
    interval:
      taskOf(draft) === 'regression' && draft.intervalPercent
        ? Number(draft.intervalPercent) / 100
        : undefined,
  };
}
