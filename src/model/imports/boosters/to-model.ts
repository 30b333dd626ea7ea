import { InvalidInput, quote, quoteAll } from '../../../common/errors';
import { predictorOf } from '../../../ml/predictor';
import { tasks } from '../../../ml/task';
import { MODEL_FORMAT_VERSION, parseModelFile } from '../../model-file';
import type { ImportedModel, ImportOptions } from '../../imported-model';
import { queryOption, requireCount } from '../../import-options';
import { type Booster, unsupported } from './booster';
import { bindInputs, recodeSplits } from './booster-features';

function classesOf({ task, sums, classes: own }: Booster, given: string[] | undefined): string[] | undefined {
  if (!tasks[task].hasClasses) {
    if (given) throw InvalidInput.about('classes', 'The model is a regression, so it has no classes.');
    return undefined;
  }
  const count = Math.max(2, sums.length);
  const classes = requireCount(
    'classes',
    given ?? own ?? Array.from({ length: count }, (_, k) => String(k)),
    count,
  );
  return task === 'binary' && classes.join() === '0,1' ? undefined : classes;
}

/** A booster as a model of tipjar's. What the request says comes before what the file does. */
export function boosterToModel(booster: Booster, options: ImportOptions): ImportedModel {
  const { library, task, link, scale, inputs, sums } = booster;
  if (booster.predicts !== 'probabilities' && !tasks[task].hasClasses) {
    throw unsupported(
      library,
      `a classifier around the objective ${quote(String(booster.params.objective))}, which gives no probabilities`,
      'Fit it with an objective for classes, or as a regressor.',
    );
  }
  const isUnnamed = !options.features && inputs.every(({ name }) => name === undefined);
  const placeholder = (index: number) => (library === 'xgboost' ? `f${index}` : `Column_${index}`);
  const own = inputs.map(({ name }, index) => name?.trim().normalize('NFC') ?? placeholder(index));
  const names = requireCount('features', options.features ?? own, inputs.length);
  const bound = bindInputs(booster, names, new Map(options.categories), options.missing ?? []);
  recodeSplits(booster, bound);
  const notations = bound.flatMap(({ feature, notation }) =>
    notation ? [{ column: feature.name, ...notation }] : [],
  );
  const model = parseModelFile({
    format: 'tipjar-model',
    formatVersion: MODEL_FORMAT_VERSION,
    recipe: 'table',
    algorithm: library,
    task,
    target: options.target ?? 'target',
    classes: classesOf(booster, options.classes),
    textClasses: (!options.classes && booster.textClasses) || undefined,
    threshold: booster.threshold,
    features: bound.map(({ feature }) => feature),
    unnamed: isUnnamed || undefined,
    notations: notations.length > 0 ? notations : undefined,
    predictor: {
      ...predictorOf(
        link,
        sums.map((sum) => ({ ...sum, terms: [] })),
      ),
      scale,
    },
    invocations: tasks[task].hasClasses && booster.predicts !== 'classes' ? booster.predicts : undefined,
  });
  const coded = bound.filter(({ levelOfCode }) => levelOfCode).map(({ feature }) => feature.name);
  const warnings = [
    ...booster.warnings,
    isUnnamed &&
      `The model's features have no names, so they are called ${quoteAll(names, 3)}. Send them in order, or import it with ${queryOption('features')}.`,
    coded.length > 0 &&
      `The model has no names for the categories of ${quoteAll(coded, 5)}. Send their codes, or import it with ${queryOption('categories')}.`,
  ];
  return { model, params: booster.params, warnings: warnings.filter((warning) => warning !== false) };
}
