import { InvalidInput, quote } from '../../common/errors';
import type { FitRequest, Params, ParamSpec, ParamValue } from '../algorithm';
import { tasks, type Task } from '../task';
import type { Impurity } from './histograms/split-scorer';
import { countLevels } from './rare-levels';

const FEW_LEVELS = 25;
/** LightGBM too leaves out a level with fewer rows. The limit holds for every feature, so the floor stays low. */
const MAX_FLOOR = 10;

const specs = {
  maxDepth: {
    description: 'The most splits on the way from the root to a leaf. 0 is a single leaf.',
    type: 'integer',
    min: 0,
    max: 30,
  },
  maxBins: {
    description:
      'The most bins into which a number is cut; splits fall between bins. Categories keep all their levels.',
    type: 'integer',
    min: 2,
    max: 65_535,
  },
  minInstancesPerNode: {
    description: 'The fewest rows that each side of a split must have.',
    type: 'integer',
    min: 1,
  },
  minInstancesPerLevel: {
    description:
      "A category's level with fewer rows in a node goes the way of missing values there. " +
      'Default: 30, and less where there are few rows for each level.',
    type: 'integer',
    min: 1,
  },
  minInfoGain: {
    description: "The least by which a split must lower its node's impurity, per row.",
    type: 'number',
    min: 0,
  },
  featureSubsetStrategy: {
    description:
      'How many features each node chooses from. "auto" is all of them for boosting or a single tree, and in ' +
      'a forest "sqrt" for classes and "onethird" for a number.',
    type: 'choice',
    choices: ['auto', 'all', 'onethird', 'sqrt', 'log2'],
  },
  subsamplingRate: {
    description: 'The fraction of the training rows drawn for each tree.',
    type: 'number',
    min: 0,
    exclusiveMin: true,
    max: 1,
  },
  seed: {
    description: "Seeds the draws of rows and features. Default: the split's seed.",
    type: 'integer',
    min: 0,
    max: 2 ** 32 - 1,
  },
} satisfies Record<string, Omit<ParamSpec, 'name'>>;

/** A parameter that several tree algorithms have, with this one's default. */
export function treeParam(name: keyof typeof specs, value?: ParamValue): ParamSpec {
  return { name, ...specs[name], ...(value === undefined ? {} : { default: value }) };
}

/**
 * A rare level's mean is mostly noise, but where all levels are rare they are all there is to learn from. So the limit
 * is a quarter of the average level, in the feature with most levels. Where a long tail of levels holds few of the rows,
 * that average is misleadingly small, and the average row's level sets a floor.
 */
export function chooseInstancesPerLevel({ examples, rows }: FitRequest): number {
  const levels = examples.features.map((feature) =>
    feature.kind === 'category' ? feature.levels.length : 1,
  );
  const most = levels.reduce((a, b) => Math.max(a, b), 1);
  const limit = Math.min(30, Math.ceil(rows.length / Math.max(most, FEW_LEVELS) / 4));
  if (most <= FEW_LEVELS || limit >= MAX_FLOOR) return limit;
  const counts = countLevels(examples.columns[levels.indexOf(most)], rows, most);
  const perRow = counts.reduce((sum, count) => sum + count * count, 0) / rows.length;
  return Math.max(limit, Math.min(MAX_FLOOR, Math.floor(perRow / 4)));
}

export function chooseImpurity({ impurity }: Params, task: Task, choices: Impurity[]): Impurity {
  const allowed = choices.filter((choice) => (choice === 'variance') !== tasks[task].hasClasses);
  const chosen = allowed.find((choice) => impurity === undefined || choice === impurity);
  if (chosen) return chosen;
  const message = `The impurity ${quote(String(impurity))} does not suit a ${task} target. Use ${allowed.map(quote).join(' or ')}.`;
  throw new InvalidInput(message, [{ field: 'params.impurity', message }]);
}

/** Rounds up, as Spark does. */
export function featuresPerNode(strategy: ParamValue, features: number): number {
  if (strategy === 'onethird') return Math.ceil(features / 3);
  if (strategy === 'sqrt') return Math.ceil(Math.sqrt(features));
  if (strategy === 'log2') return Math.max(1, Math.ceil(Math.log2(features)));
  return features;
}
