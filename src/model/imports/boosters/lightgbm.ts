import { z } from 'zod';
import { quote } from '../../../common/errors';
import { toStrictJson } from '../../../common/json';
import { MAX_CLASSES } from '../../../ml/task';
import {
  type Booster,
  type BoosterInput,
  damaged,
  unknownField,
  unknownObjective,
  unsupported,
} from './booster';
import {
  type Fields,
  type MissingUse,
  readLightgbmTree,
  requireKnownFields,
  ZERO_LIMIT,
} from './lightgbm-trees';

const regression = { task: 'regression', link: 'identity' } as const;
const logarithmic = { task: 'regression', link: 'log' } as const;
const binary = { task: 'binary', link: 'logit' } as const;
const objectives = new Map<string, Pick<Booster, 'task' | 'link'>>(
  Object.entries({
    regression,
    regression_l1: regression,
    huber: regression,
    fair: regression,
    quantile: regression,
    mape: regression,
    poisson: logarithmic,
    gamma: logarithmic,
    tweedie: logarithmic,
    binary,
    cross_entropy: binary,
    multiclass: { task: 'multiclass', link: 'softmax' },
    multiclassova: { task: 'multiclass', link: 'one-vs-rest' },
  }),
);

const listsSchema = z
  .array(z.array(z.union([z.string(), z.number(), z.boolean()]).transform(String)))
  .nullable();

const NEWEST_FORMAT = 4;
const headerFields = new Set([
  ...[
    'tree',
    'version',
    'num_class',
    'num_tree_per_iteration',
    'label_index',
    'max_feature_idx',
    'objective',
  ],
  ...['average_output', 'feature_names', 'monotone_constraints', 'feature_infos', 'tree_sizes'],
]);

export const isLightgbm = (head: string): boolean => /^\ufeff?tree\r?\nversion=v\d/.test(head);

/** `key=value` lines. A line with no `=` is a flag. */
function fieldsOf(block: string): Fields {
  const lines = block
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);
  return new Map(lines.map((line) => [line.split('=', 1)[0], line.slice(line.indexOf('=') + 1)]));
}

function objectiveOf(header: Fields): Pick<Booster, 'task' | 'link' | 'scale'> & { name: string } {
  const [name, ...settings] = (header.get('objective') ?? 'custom').split(' ');
  const objective = objectives.get(name);
  if (!objective) throw unknownObjective('lightgbm', name, objectives.keys());
  if (settings.includes('sqrt')) throw unsupported('lightgbm', 'reg_sqrt', 'Fit it with reg_sqrt=False.');
  const other = settings.find((setting) => !/^(sigmoid|num_class):/.test(setting));
  if (other) throw unknownField('lightgbm', `objective=${name} ${other}`);
  const sigmoid = Number(settings.find((setting) => setting.startsWith('sigmoid:'))?.slice(8) ?? 1);
  return { ...objective, name, scale: sigmoid === 1 ? undefined : sigmoid };
}

function infoOf(text = 'none'): Pick<BoosterInput, 'codes' | 'range'> {
  if (text === 'none') return {};
  const [low, high] = text.slice(1, -1).split(':').map(Number);
  return text.startsWith('[')
    ? { range: [low, high] }
    : {
        codes: text
          .split(':')
          .map(Number)
          .filter((code) => code >= 0),
      };
}

function categoryListsOf(footer: string): string[][] {
  try {
    return (
      listsSchema.parse(
        JSON.parse(toStrictJson(/^pandas_categorical:(.*)$/ms.exec(footer)?.[1] ?? 'null')),
      ) ?? []
    );
  } catch {
    throw damaged('lightgbm', 'its pandas_categorical cannot be read');
  }
}

function inputsOf(header: Fields, footer: string, use: MissingUse, maxFeatures: number): BoosterInput[] {
  const names = (header.get('feature_names') ?? '').split(' ');
  const infos = (header.get('feature_infos') ?? '').split(' ').map(infoOf);
  if (names.length !== Number(header.get('max_feature_idx')) + 1 || infos.length !== names.length) {
    throw damaged('lightgbm', 'its features do not match their names');
  }
  if (names.length > maxFeatures)
    throw unsupported('lightgbm', `${names.length} features`, 'Raise TIPJAR_MAX_COLUMNS.');
  const declared = new Set(/^\[categorical_feature: ([\d,]+)\]/m.exec(footer)?.[1].split(',').map(Number));
  return names.map((name, i): BoosterInput => {
    if (use.divertsZero.has(i) && use.nan.has(i)) {
      throw unsupported(
        'lightgbm',
        `two kinds of missing value in ${quote(name)}`,
        'Fit all its trees with the same zero_as_missing.',
      );
    }
    return {
      name: name === `Column_${i}` ? undefined : name,
      isCategorical: infos[i].codes !== undefined || declared.has(i),
      ...infos[i],
      isBoolean: String(infos[i].range) === '0,1',
      missing: use.divertsZero.has(i) ? [0, ZERO_LIMIT, -ZERO_LIMIT].map(String) : undefined,
    };
  });
}

/** What `save_model` or `model_to_string` wrote. */
export function readLightgbm(text: string, { maxFeatures }: { maxFeatures: number }): Booster {
  const end = text.search(/^end of trees/m);
  if (end < 0) throw damaged('lightgbm', 'it has no "end of trees"');
  const footer = text.slice(end);
  if (footer.includes('\nparameters:') && !footer.includes('\nend of parameters'))
    throw damaged('lightgbm', 'its end is cut off');
  const [header, ...blocks] = text
    .slice(0, end)
    .split(/^Tree=\d+\r?$/m)
    .map(fieldsOf);
  requireKnownFields(header, headerFields);
  // A parser of the user's own changes the features before the trees see them.
  if (/^parser:/m.test(footer)) throw unknownField('lightgbm', 'parser');
  const format = Number.parseInt(header.get('version')?.slice(1) ?? '', 10);
  if (format > NEWEST_FORMAT) throw unknownField('lightgbm', `version=v${format}`);
  const { name, ...objective } = objectiveOf(header);
  const width = Number(header.get('num_tree_per_iteration'));
  if (width > MAX_CLASSES)
    throw unsupported('lightgbm', `${width} classes`, `Merge them into ${MAX_CLASSES} or fewer.`);
  const listed = header.get('tree_sizes')?.split(' ').filter(Boolean).length ?? blocks.length;
  const fitsTask = Number.isInteger(width) && (objective.task === 'multiclass' ? width > 1 : width === 1);
  if (!fitsTask || blocks.length % width !== 0 || blocks.length !== listed)
    throw damaged('lightgbm', 'some of its trees are missing');

  const isForest = header.has('average_output');
  const use: MissingUse = { nan: new Set(), divertsZero: new Set() };
  const sums = Array.from({ length: width }, (): Booster['sums'][number] => ({ intercept: 0, trees: [] }));
  blocks.forEach((block, i) =>
    sums[i % width].trees.push(readLightgbmTree(block, isForest ? width / blocks.length : 1, use)),
  );
  return {
    library: 'lightgbm',
    ...objective,
    inputs: inputsOf(header, footer, use, maxFeatures),
    categoryLists: categoryListsOf(footer),
    sums,
    unseenIsNotMissing: false,
    predicts: 'probabilities',
    params: {
      objective: name,
      boosting: /^\[boosting: (\w+)\]/m.exec(footer)?.[1] ?? (isForest ? 'rf' : 'gbdt'),
      trees: blocks.length,
    },
    warnings: [],
  };
}
