import { InvalidInput, quote } from '../../common/errors';
import type { FitRequest, Params, ParamSpec, ParamValue } from '../algorithm';
import { tasks, type Task } from '../task';
import type { Impurity } from './histograms/scores';
import { countLevels } from './rare-levels';

const FEW_LEVELS = 25;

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
 * follows the size of the average row's level, in the feature with most levels.
 */
export function chooseInstancesPerLevel({ examples, rows }: FitRequest): number {
  const levels = examples.features.map((feature) =>
    feature.kind === 'category' ? feature.levels.length : 1,
  );
  const most = levels.reduce((a, b) => Math.max(a, b), 1);
  let size = rows.length / FEW_LEVELS;
  if (most > FEW_LEVELS) {
    const counts = countLevels(examples.columns[levels.indexOf(most)], rows, most);
    const present = counts.reduce((sum, count) => sum + count, 0);
    size = Math.min(size, counts.reduce((sum, count) => sum + count * count, 0) / Math.max(1, present));
  }
  return Math.max(1, Math.min(30, Math.ceil(size / 4)));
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
