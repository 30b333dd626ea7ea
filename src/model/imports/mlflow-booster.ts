import { Unprocessable } from '../../common/errors';
import type { Booster, BoosterInput } from './boosters/booster';
import { asXgboostClassifier } from './boosters/xgboost';
import type { MlflowModel } from './mlflow';

type Columns = MlflowModel['columns'];

/** Each input's column of the signature: by name if the booster has the same ones, and else in order. */
function columnsOf({ inputs }: Booster, columns: Columns): Columns {
  if (columns.length === 1 && columns[0].type === 'tensor') return inputs.map(() => columns[0]);
  if (columns.length === 0 || columns.some(({ type }) => type === 'tensor')) return [];
  const byName = new Map(columns.map((column) => [String(column.name).replaceAll(' ', '_'), column]));
  const matched = inputs.map(({ name }) => byName.get(name?.replaceAll(' ', '_') ?? ''));
  const inOrder = matched.includes(undefined) ? columns : (matched as Columns);
  if (inOrder.length === inputs.length) return inOrder;
  throw new Unprocessable(
    `The MLflow signature has ${columns.length} columns, and its model ${inputs.length} features. Log the model with the signature of its own input.`,
  );
}

/** The booster as MLflow serves it: with its signature's names and types, and through its wrapper. */
export function asServedByMlflow(booster: Booster, folder: MlflowModel): Booster {
  const isXgboost = booster.library === 'xgboost';
  const columns = columnsOf(booster, folder.columns);
  const inputs = booster.inputs.map((input, i): BoosterInput => {
    const { name, type, 'tensor-spec': tensor } = columns.at(i) ?? {};
    return {
      ...input,
      name: typeof name === 'string' && !tensor ? name : input.name,
      isBoolean: type === 'boolean' || input.isBoolean,
      // XGBoost rounds every value itself.
      isSingle: !isXgboost && (type === 'float' || tensor?.dtype === 'float32'),
    };
  });
  const served = { ...booster, inputs, warnings: [...booster.warnings, ...folder.warnings] };
  const wrapped = isXgboost && folder.wrapper === 'classifier' ? asXgboostClassifier(served) : served;
  return folder.method === 'predict_proba' ? { ...wrapped, predicts: 'class-probabilities' } : wrapped;
}
