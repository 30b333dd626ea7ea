import { InvalidArgumentError, Option, type Command } from 'commander';
import { InvalidInput } from '../../common/errors';
import { parseNames } from '../../model/import-options';
import { regressionLosses } from '../../ml/task';
import { isNumber, parseNumber } from './options';

type Setting = [name: string, value: string];

export interface TrainingFlags {
  target: string;
  task?: string;
  positiveClass?: string;
  features?: string;
  exclude?: string;
  derive?: Setting[];
  loss?: string;
  tweediePower?: number;
  exposure?: string;
  quantiles?: number[];
  monotone?: Setting[];
  floor?: number | false;
  time?: string;
  series?: string;
  horizon?: string;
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
  if (!match) throw new InvalidArgumentError('It must look like name=value, such as maxDepth=5.');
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
    .option('--exclude <columns>', 'the default features, less these')
    .option('--derive <name=formula>', 'a feature that the model computes; repeat it for more', addSetting)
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
    .addOption(
      new Option('--loss <loss>', 'what a regression minimises (default squared)').choices(regressionLosses),
    )
    .option('--tweedie-power <power>', 'between 1 and 2 (default 1.5)', parseNumber)
    .option('--exposure <column>', 'with a log link, the prediction is this times a rate')
    .option('--monotone <column=direction>', 'increasing or decreasing; repeat it for more', addSetting)
    .option('--floor <value>', 'the least prediction (default 0 if no target is negative)', parseNumber)
    .option('--no-floor', 'let predictions be negative')
    .option('--quantiles <levels>', 'also predict these, such as 0.1,0.5,0.9', (text) =>
      text.split(',').map((level) => parseNumber(level.trim())),
    )
    .option('--interval <coverage>', 'also predict an interval, such as 0.8', parseNumber)
    .option('--threshold <probability>', 'above which a row is of class 1 (default 0.5)', parseNumber)
    .option('--weight <column>', 'how much each row counts')
    .option('--balanced', 'give each class the same total weight')
    .optionsGroup('For later rows:')
    .option('--time <column>', 'validate forwards in this column, and test on the latest rows')
    .option('--series <columns>', 'the columns that name one series')
    .option('--horizon <duration>', 'how far ahead it will be asked, such as P28D')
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
  const { loss, tweediePower, exposure, quantiles, floor, time, horizon } = flags;
  const split = { testFraction, seed, groupBy, column, testFrom: testFrom && parseValue(testFrom) };
  return {
    ...{ target, task, positiveClass, algorithm, interval, threshold, weight, promote },
    features: parseNames('--features', flags.features),
    ...{ loss, tweediePower, exposure, quantiles, time, horizon },
    series: parseNames('--series', flags.series),
    floor: floor === false ? null : floor,
    exclude: parseNames('--exclude', flags.exclude),
    derive: flags.derive && Object.fromEntries(flags.derive),
    monotone: flags.monotone && Object.fromEntries(flags.monotone),
    categorical: parseNames('--categorical', flags.categorical),
    params: flags.param && Object.fromEntries(flags.param.map(([name, value]) => [name, parseValue(value)])),
    classWeights: flags.balanced ? 'balanced' : undefined,
    search: searchOf(flags),
    split: Object.values(split).some((value) => value !== undefined) ? split : undefined,
  };
}
