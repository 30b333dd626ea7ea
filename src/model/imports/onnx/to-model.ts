import { InvalidInput, quote, quoteAll } from '../../../common/errors';
import { areBooleans } from '../../../data/values/booleans';
import { compactNotation, type Notation } from '../../../data/values/notation';
import { isPlainNumber } from '../../../data/values/numbers';
import { predictorOf } from '../../../ml/predictor';
import type { Graph } from '../../graphs/graph';
import { queryOption, requireCount } from '../../import-options';
import type { ImportedModel, ImportOptions } from '../../imported-model';
import { MODEL_FORMAT_VERSION, type ModelFile, parseModelFile } from '../../model-file';
import { type GraphColumn, levelsOf } from './graph-inputs';
import type { OnnxModel } from './read-onnx';

interface BoundColumn {
  feature: ModelFile['features'][number];
  notation?: Notation;
  strings?: Omit<Graph['strings'][number], 'feature'>;
}

const levelNotation = (levels: string[]): Notation => ({
  literal: !levels.every(isPlainNumber),
  boolean: areBooleans(levels),
});

function bindColumn(column: GraphColumn, name: string, { categories, missing }: ImportOptions): BoundColumn {
  const coded = categories?.find(([feature]) => feature === name)?.[1];
  if (column.type !== 'string') {
    return coded
      ? {
          feature: { name, kind: 'category', levels: coded, codes: 'listed' },
          notation: levelNotation(coded),
        }
      : { feature: { name, kind: 'number' }, notation: { missing, boolean: true } };
  }
  if (coded)
    throw InvalidInput.about(
      'categories',
      `The graph takes ${quote(name)} as a string, so it needs no categories.`,
    );
  const levels = levelsOf(column);
  const strings = { levels: column.known, missing: column.missing };
  return levels.length > 0
    ? {
        feature: { name, kind: 'category', levels },
        notation: { missing, ...levelNotation(levels) },
        strings,
      }
    : { feature: { name, kind: 'number', format: 'text' }, notation: { missing, literal: true }, strings };
}

/** An export of tipjar's reads a row as the model that it came from does. */
function bindOwnColumns({ own, inputs }: OnnxModel): BoundColumn[] | undefined {
  const features = inputs.map(({ name }) => own?.features?.find((feature) => feature.name === name));
  if (!features.every((feature) => feature !== undefined)) return undefined;
  return features.map((feature) => ({
    feature,
    strings: feature.kind === 'category' ? { levels: feature.levels, missing: '' } : undefined,
  }));
}

function classesOf({ task, classes: own }: OnnxModel, given: string[] | undefined): string[] | undefined {
  const classes = own && requireCount('classes', given ?? own, own.length);
  return task === 'binary' && classes?.join() === '0,1' ? undefined : classes;
}

/** What the request says comes before what the file does. */
export function onnxToModel(onnx: OnnxModel, options: ImportOptions): ImportedModel {
  const { graph, inputs, task, own } = onnx;
  const unnamed = options.features
    ? []
    : inputs.flatMap(({ name }, i) => (name === undefined ? `f${i}` : []));
  const names = requireCount(
    'features',
    options.features ?? inputs.map(({ name }, i) => name ?? `f${i}`),
    inputs.length,
  );
  const stranger = options.categories?.find(([name]) => !names.includes(name));
  if (stranger)
    throw InvalidInput.about(
      'categories',
      `The model has no feature ${quote(stranger[0])}. It has ${quoteAll(names)}.`,
    );
  const asExported =
    (options.features ?? options.categories ?? options.missing) ? undefined : bindOwnColumns(onnx);
  const bound = asExported ?? inputs.map((column, i) => bindColumn(column, names[i], options));
  const notations = bound.flatMap(({ feature, notation = {} }) => {
    const stated = compactNotation({
      ...notation,
      ...own?.notations?.find(({ column }) => column === feature.name),
    });
    return stated ? [{ column: feature.name, ...stated }] : [];
  });
  const classes = classesOf(onnx, options.classes);
  const empty = { intercept: 0, terms: [], trees: [] };
  const notices = [
    ...(own?.notices ?? []),
    ...(graph.outputKind === 'label'
      ? ['The model gives only its class, so every probability is 0 or 1.']
      : []),
  ];
  const model = parseModelFile({
    format: 'tipjar-model',
    formatVersion: MODEL_FORMAT_VERSION,
    recipe: (asExported && own?.recipe) ?? 'table',
    algorithm: 'onnx',
    task,
    target: options.target ?? own?.target ?? 'target',
    classes,
    textClasses: (!options.classes && onnx.textClasses) || undefined,
    threshold: own?.threshold,
    features: bound.map(({ feature }) => feature),
    unnamed: unnamed.length === inputs.length || (asExported && own?.unnamed) || undefined,
    notations: asExported ? own?.notations : notations,
    predictor:
      task === 'multiclass'
        ? predictorOf(
            'softmax',
            classes!.map(() => empty),
          )
        : predictorOf('identity', [empty]),
    graph: {
      ...graph,
      strings: bound.flatMap(({ strings }, feature) => (strings ? { feature, ...strings } : [])),
    },
    notices: notices.length > 0 ? notices : undefined,
  });
  const warnings = [...onnx.warnings, ...notices];
  if (unnamed.length > 0)
    warnings.push(
      `The columns of the model's matrix have no names, so they are called ${quoteAll(unnamed, 3)}. Send them in order, or import it with ${queryOption('features')}.`,
    );
  return { model, params: { producer: onnx.producer, output: graph.output }, warnings };
}
