import { Unprocessable } from '../../common/errors';
import type { Source } from '../../ml/features/engineer';
import type { Selection } from '../../ml/frame';
import type { LoadedColumn } from '../inputs/column-loader';
import { toSource, varies } from './sources';
import { distinctShare } from './identifiers';
import { IDENTIFIER_SHARE, leftOutWarning, type FeatureRequest, type LeftOut } from './plan-features';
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

/** The columns that the training rows can teach something, as the model's inputs, and why each other one is left out. */
export function chooseInputs(
  candidates: FeatureColumn[],
  training: Selection,
  plan: TrainingPlan,
): { sources: Source[]; leftOut: LeftOut[] } {
  const sources: Source[] = [];
  const leftOut: LeftOut[] = [];
  for (const candidate of candidates) {
    const outcome = inputOrReason(candidate, training, plan);
    if (typeof outcome === 'string') leftOut.push({ name: candidate.column.name, reason: outcome });
    else sources.push(outcome);
  }
  if (sources.length > 0) return { sources, leftOut };
  throw new Unprocessable(
    `Every feature is empty or constant in the training rows, or an identifier. Choose other "features". ${leftOut.slice(0, 5).map(leftOutWarning).join(' ')}`,
  );
}
