import type { ColumnRequest } from '../inputs/column-loader';
import { requireColumn } from '../../registry/datasets/columns';
import type { StoredDataset } from '../../registry/datasets/dataset';
import { InvalidInput, quote, Unprocessable } from '../../common/errors';
import { checkPlan, type Plan } from '../../ml/training/plan';
import { requireRecipe } from '../../data/recipes/recipes';
import type { ColumnProfile } from '../../data/ingestion/summary';
import { LARGEST_NUMBER } from '../../model/decoder';
import type { Limits } from '../../common/settings';
import { resolveTarget, taskHints, type Target } from './target';
import type { Split, Training } from './training-request';

/** A training request checked against its dataset, with every choice made. It is the job's input. */
export interface TrainingPlan {
  model: string;
  dataset: StoredDataset;
  target: Target;
  features: ColumnRequest[];
  split: Split;
  fit: Plan;
  threshold?: number;
  promote: Training['promote'];
  warnings: string[];
}

function requireModest(column: ColumnProfile): void {
  const extreme = [column.min ?? 0, column.max ?? 0].find((value) => Math.abs(value) > LARGEST_NUMBER);
  if (extreme === undefined) return;
  throw new Unprocessable(
    `${quote(column.name)} holds ${extreme}, which is too large to learn from. Remove that row, or rescale the column.`,
  );
}

function requireFeature(dataset: StoredDataset, training: Training, name: string): ColumnProfile {
  const column = requireColumn(dataset, name, 'features');
  if (name === training.target || requireRecipe(dataset.recipe).leaks(name, training.target)) {
    throw InvalidInput.about(
      'features',
      `${quote(name)} gives ${quote(training.target)} away, so it cannot be a feature. Remove it from "features".`,
    );
  }
  if (column.type === 'datetime') {
    throw InvalidInput.about(
      'features',
      `${quote(name)} is a time, which cannot be a feature. Use a part of it, such as its hour or weekday.`,
    );
  }
  return column;
}

function chooseFeatures(
  dataset: StoredDataset,
  training: Training,
  limits: Limits,
): Pick<TrainingPlan, 'features' | 'warnings'> {
  const recipe = requireRecipe(dataset.recipe);
  const chosen = training.features
    ? { features: training.features, warnings: [] }
    : recipe.defaultFeatures(dataset, training.target);
  const names = new Set(chosen.features);
  for (const name of training.categorical) {
    requireColumn(dataset, name, 'categorical');
    if (!names.has(name))
      throw InvalidInput.about(
        'categorical',
        `${quote(name)} is in "categorical" but is not a feature. List it in "features" too.`,
      );
  }
  const warnings = [...chosen.warnings];
  const features = [...names].flatMap((name): ColumnRequest[] => {
    const column = requireFeature(dataset, training, name);
    const asCategory =
      column.type === 'category' || recipe.isCategory(column) || training.categorical.includes(name);
    if (!asCategory) requireModest(column);
    else if (!training.features && column.distinct > limits.levels) {
      warnings.push(
        `${quote(name)} is left out: it has more than ${limits.levels} different values (TIPJAR_MAX_LEVELS).`,
      );
      return [];
    }
    return [{ column, asCategory, maxLevels: limits.levels }];
  });
  if (features.length === 0) {
    throw new Unprocessable(
      `The dataset "${dataset.name}" has none of its recipe's features. Name some in "features". ${warnings.join(' ')}`.trim(),
    );
  }
  return { features, warnings };
}

function checkSplit(dataset: StoredDataset, { split, promote }: Training): void {
  if (promote === 'if-better' && split.testFraction === 0) {
    throw InvalidInput.about(
      'promote',
      '"if-better" needs test rows to compare on. Raise "split.testFraction", or use "always".',
    );
  }
  if (split.column === undefined) return;
  const { type } = requireColumn(dataset, split.column, 'split.column');
  if ((type === 'datetime') !== (typeof split.testFrom === 'string')) {
    const wanted = type === 'datetime' ? 'a date such as "2013-12-01"' : 'a number';
    throw InvalidInput.about(
      'split.testFrom',
      `${quote(split.column)} is a ${type}, so "testFrom" must be ${wanted}.`,
    );
  }
}

/** Finds what is wrong with a request before any job is queued. It reads the dataset's profile, not its rows. */
export function planTraining(training: Training, dataset: StoredDataset, limits: Limits): TrainingPlan {
  const { model, algorithm, params, search, interval, split, threshold, promote } = training;
  const target = resolveTarget(dataset, training);
  requireModest(target.column);
  const fit = { algorithm, params, search, interval, threshold, seed: split.seed };
  checkPlan(fit, target.task, limits.gridSize);
  checkSplit(dataset, training);
  const { features, warnings } = chooseFeatures(dataset, training, limits);
  return {
    model,
    dataset,
    target,
    split,
    fit,
    threshold,
    promote,
    features,
    warnings: [...taskHints(target, training), ...warnings],
  };
}
