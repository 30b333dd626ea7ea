import { InvalidArgumentError, Option, type Command } from 'commander';
import { InvalidInput } from '../../common/errors';
import { parseNames } from '../../model/imports/import-options';
import { isNumber, parseNumber } from './options';

type Setting = [name: string, value: string];

export interface TrainingFlags {
  target: string;
  task?: string;
  positiveClass?: string;
  features?: string;
  categorical?: string;
  algorithm?: string;
  param?: Setting[];
  search?: number;
  grid?: Setting[];
  folds?: number;
  metric?: string;
  interval?: number;
  threshold?: number;
  weight?: string;
  balanced?: boolean;
  testFraction?: number;
  seed?: number;
  splitColumn?: string;
  testFrom?: string;
  groupBy?: string;
  promote?: string;
}

function addSetting(text: string, earlier: Setting[] = []): Setting[] {
  const match = /^([^=]+)=(.+)$/s.exec(text);
  if (!match) throw new InvalidArgumentError('It must look like maxDepth=5.');
  return [...earlier, [match[1], match[2]]];
}

function parseValue(text: string): string | number | boolean {
  if (text === 'true' || text === 'false') return text === 'true';
  return isNumber(text) ? Number(text) : text;
}

export function withTrainingOptions(command: Command): Command {
  return command
    .addOption(
      new Option('--task <task>', 'by default from the target').choices([
        'regression',
        'binary',
        'multiclass',
      ]),
    )
    .option('--positive-class <value>', 'the value that counts as 1')
    .option('--features <columns>', 'as a,b,c or a JSON array (default: all that are usable)')
    .option('--categorical <columns>', 'number columns to treat as categories')
    .addOption(
      new Option('--promote <when>', 'make it the champion').choices(['never', 'always', 'if-better']),
    )
    .optionsGroup('Fitting:')
    .option('--algorithm <name>', 'such as random-forest or linear-regression (default gradient-boosting)')
    .option('--param <name=value>', "one of the algorithm's parameters; repeat it for more", addSetting)
    .addOption(
      new Option('--search <seconds>', 'search algorithms and parameters for this long')
        .argParser(parseNumber)
        .conflicts(['grid', 'folds']),
    )
    .option('--grid <name=values>', 'try each value, as maxDepth=4,8; repeat it for more', addSetting)
    .option('--folds <count>', 'of the cross-validation of a grid (default 3)', parseNumber)
    .option('--metric <name>', 'what ranks the trials of a search or a grid')
    .option('--interval <coverage>', 'also predict an interval, such as 0.8', parseNumber)
    .option('--threshold <probability>', 'above which a row is of class 1 (default 0.5)', parseNumber)
    .option('--weight <column>', 'how much each row counts')
    .option('--balanced', 'give each class the same total weight')
    .optionsGroup('Test rows:')
    .option('--test-fraction <share>', 'chosen at random (default 0.25)', parseNumber)
    .option('--seed <integer>', 'of that choice (default 1234)', parseNumber)
    .option('--group-by <column>', 'keep rows with the same value on one side')
    .option('--split-column <column>', 'split by this number or time, not at random')
    .option('--test-from <value>', 'the first value of that column to test on');
}

function searchOf({ search, grid, folds, metric }: TrainingFlags): object | undefined {
  if (search !== undefined) return { auto: true, budgetSeconds: search, metric };
  if (grid) {
    const values = grid.map(([name, list]) => [name, list.split(',').map(parseValue)] as const);
    return { grid: Object.fromEntries(values), folds, metric };
  }
  if (folds !== undefined) throw new InvalidInput('--folds needs --grid.');
  if (metric !== undefined) throw new InvalidInput('--metric needs --search or --grid.');
  return undefined;
}

/** The body of `POST /v1/trainings`, less its model and dataset. The service checks the values. */
export function trainingOf(flags: TrainingFlags): object {
  const { target, task, positiveClass, algorithm, interval, threshold, weight, promote } = flags;
  const { testFraction, seed, groupBy, splitColumn: column, testFrom } = flags;
  const split = { testFraction, seed, groupBy, column, testFrom: testFrom && parseValue(testFrom) };
  return {
    ...{ target, task, positiveClass, algorithm, interval, threshold, weight, promote },
    features: parseNames('--features', flags.features),
    categorical: parseNames('--categorical', flags.categorical),
    params: flags.param && Object.fromEntries(flags.param.map(([name, value]) => [name, parseValue(value)])),
    classWeights: flags.balanced ? 'balanced' : undefined,
    search: searchOf(flags),
    split: Object.values(split).some((value) => value !== undefined) ? split : undefined,
  };
}
