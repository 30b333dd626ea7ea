import { InvalidInput, quote } from '../../common/errors';
import { requireRowRules } from '../../data/recipes/rules';
import { parseExpression, usesOf } from '../../ml/expressions/parse';
import { lossFor } from '../../ml/losses';
import { tasks, toLossSpec } from '../../ml/task';
import { requireColumn } from '../../registry/datasets/columns';
import type { StoredDataset } from '../../registry/datasets/dataset';
import { requireModest, type FeatureRequest } from './plan-features';
import type { Target } from './target';
import type { Training } from './training-request';

export function checkLoss(dataset: StoredDataset, training: Training, { task, column }: Target): void {
  const { exposure, tweediePower } = training;
  const misplaced = (['loss', 'exposure', 'quantiles', 'floor'] as const).find(
    (field) => (training[field] ?? undefined) !== undefined,
  );
  if (misplaced && tasks[task].hasClasses) {
    const remedy = column.type === 'number' ? ' To predict it as one, add "task": "regression".' : '';
    throw InvalidInput.about(
      misplaced,
      `"${misplaced}" is for a quantity, and ${quote(column.name)} ${tasks[task].description}.${remedy}`,
    );
  }
  if (tweediePower !== undefined && training.loss !== 'tweedie')
    throw InvalidInput.about('tweediePower', '"tweediePower" needs "loss": "tweedie".');
  if (exposure === undefined) return;
  const loss = toLossSpec(training);
  if (!loss || lossFor(loss).link !== 'log')
    throw InvalidInput.about(
      'exposure',
      '"exposure" needs a loss with a log link: "poisson", "gamma" or "tweedie".',
    );
  const profile = requireColumn(dataset, exposure, 'exposure');
  const { name, type, min = 0 } = profile;
  const fault =
    name === column.name ? 'is the target' : type !== 'number' ? `is a ${type}` : min < 0 && `holds ${min}`;
  if (fault)
    throw InvalidInput.about(
      'exposure',
      `${quote(name)} ${fault}, and an exposure is a column of numbers of at least 0.`,
    );
  if (training.categorical.includes(name))
    throw InvalidInput.about('exposure', `${quote(name)} cannot be both the exposure and a category.`);
  requireModest(profile);
}

/** What each column is computed from, by the request or by the recipe. */
function sourcesOf(dataset: StoredDataset, derive: Record<string, string>, name: string): string[] {
  const direct = Object.hasOwn(derive, name)
    ? usesOf(parseExpression(derive[name])).map((use) => use.name)
    : (requireRowRules(dataset.recipe).derivations.get(name)?.from ?? []);
  return direct.flatMap((source) => [source, ...sourcesOf(dataset, {}, source)]);
}

/** A constraint is exact only where its column reaches the model in one way, as a plain number. */
export function checkMonotone(
  dataset: StoredDataset,
  training: Training,
  { task }: Target,
  features: FeatureRequest[],
): void {
  const derived = Object.keys(training.derive ?? {});
  const seen = [...features.filter(({ isHidden }) => !isHidden).map(({ column }) => column.name), ...derived];
  const faultOf = (name: string): string | undefined => {
    if (tasks[task].scoresEachClass) return 'a target of several classes has no order';
    if (!derived.includes(name)) requireColumn(dataset, name, `monotone.${name}`);
    if (name === training.exposure) return 'it is the exposure, with which the prediction always rises';
    if (name === training.time) return 'it is the time';
    if (!seen.includes(name)) return 'it is not a feature';
    const request = features.find(({ column }) => column.name === name);
    if (request?.asCategory) return 'it is a category, whose levels have no order';
    if (request?.column.type === 'datetime') return 'it is a time, whose calendar parts are features too';
    const other = seen.find((feature) => sourcesOf(dataset, training.derive ?? {}, feature).includes(name));
    return (
      other && `the feature ${quote(other)} is computed from it, and could undo the order. Leave that one out`
    );
  };
  for (const name of Object.keys(training.monotone ?? {})) {
    const fault = faultOf(name);
    if (fault) throw InvalidInput.about(`monotone.${name}`, `${quote(name)} cannot be monotone: ${fault}.`);
  }
}
