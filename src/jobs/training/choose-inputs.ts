import { Unprocessable } from '../../common/errors';
import type { Source } from '../../ml/features/engineer';
import type { Selection } from '../../ml/frame';
import type { LoadedColumn } from '../inputs/column-loader';
import { toSource, varies } from './sources';
import { distinctShare } from './identifiers';
import {
  IDENTIFIER_SHARE,
  leftOutWarning,
  LOOKS_LIKE_IDENTIFIER,
  type FeatureRequest,
  type LeftOut,
} from './plan-features';
import type { TrainingPlan } from './training-plan';

export interface FeatureColumn {
  request: FeatureRequest;
  column: LoadedColumn;
}

function inputOrReason(
  { request, column }: FeatureColumn,
  training: Selection,
  { readsText = false }: TrainingPlan,
): Source | string {
  if (!varies(column.values, training)) {
    return `it is ${Number.isNaN(column.values[training[0]]) ? 'empty' : 'constant'} in the training rows`;
  }
  const { type } = request.column;
  const repeats = request.mayRepeat && distinctShare(column, training) < IDENTIFIER_SHARE;
  const { optional, unlessText }: Partial<FeatureRequest> = repeats ? {} : request;
  const source = toSource(column, training, {
    isDatetime: type === 'datetime',
    readsText: readsText && type === 'category' && !request.isDeclaredCategory,
    keepsLevels: unlessText === undefined,
  });
  return source ? { ...source, input: { ...source.input, optional } } : unlessText!;
}

function hiddenInput({ request, column }: FeatureColumn, training: Selection): Source {
  const options = { isDatetime: request.column.type === 'datetime', readsText: false, keepsLevels: true };
  return { ...toSource(column, training, options)!, isHidden: true };
}

/** The columns that the training rows can teach something, as the model's inputs, and why each other one is left out. */
export function chooseInputs(
  candidates: FeatureColumn[],
  training: Selection,
  plan: TrainingPlan,
  identifiers: FeatureColumn[],
): { sources: Source[]; leftOut: LeftOut[] } {
  const sources: Source[] = [];
  const leftOut: LeftOut[] = [];
  for (const candidate of candidates) {
    const { isHidden, isRead } = candidate.request;
    const own = identifiers.includes(candidate)
      ? LOOKS_LIKE_IDENTIFIER
      : isHidden || inputOrReason(candidate, training, plan);
    const outcome =
      own === true || (isRead && typeof own === 'string') ? hiddenInput(candidate, training) : own;
    if (typeof outcome === 'string') leftOut.push({ name: candidate.column.name, reason: outcome });
    else sources.push(outcome);
  }
  if (plan.derive || plan.time?.series || sources.some(({ isHidden }) => !isHidden))
    return { sources, leftOut };
  throw new Unprocessable(
    `Every feature is empty or constant in the training rows, or an identifier. Choose other "features". ${leftOut.slice(0, 5).map(leftOutWarning).join(' ')}`,
  );
}
