import { namedCoefficients } from '../../ml/linear/coefficients';
import { treesAsText } from '../../ml/trees/text';
import { requireAdditive, exposureOf, type ModelFile } from '../model-file';
import type { Feature } from '../../ml/frame';
import { sumsOf, type Sum } from '../../ml/predictor';
import { tasks } from '../../ml/task';
import { predictorFeatures, seriesOf } from '../../ml/features/encodings';

/** Users' text is quoted, so that it cannot pass for a line. */
const show = (text: string): string => (/^[\w-]+$/.test(text) ? text : JSON.stringify(text));

function termLines(features: readonly Feature[], sum: Sum): string[] {
  return sum.terms.flatMap((term) => {
    const name = show(features[term.feature].name);
    if (term.kind === 'number')
      return [
        `  ${name}: ${term.coefficient} (${term.fill} stands in if missing${term.range ? `; kept within ${term.range.join(' to ')}` : ''})`,
      ];
    const levels = namedCoefficients(features, { ...sum, terms: [term] }).map(
      ({ level, coefficient }) => `  ${name} = ${JSON.stringify(level)}: ${coefficient}`,
    );
    return [...levels, `  ${name} missing or unseen: ${term.missing}`];
  });
}

function sumAsText(features: readonly Feature[], sum: Sum, meaning: string): string {
  const { intercept, terms, trees } = sum;
  const parts = [
    'the intercept',
    terms.length > 0 && 'the terms',
    trees.length > 0 && 'one leaf of each tree',
  ];
  const lines = [
    `The ${meaning} = ${parts.filter(Boolean).join(' + ')}`,
    '',
    `Intercept: ${intercept}`,
    ...(terms.length > 0 ? ['Terms:', ...termLines(features, sum)] : []),
  ];
  return `${lines.join('\n')}\n${treesAsText(features, trees)}`;
}

function meaningOfSum({ task, predictor, classes }: ModelFile, index: number): string {
  if (predictor.perClass) return `score of ${show(classes![index])}`;
  if (!tasks[task].hasClasses)
    return (
      { log: 'logarithm of the prediction', logit: 'log-odds of the prediction' }[predictor.link as string] ??
      'prediction'
    );
  return `${predictor.link === 'logit' ? 'log-odds' : 'probability'} of ${show(classes?.[1] ?? '1')}`;
}

/** Enough to work out by hand a prediction of a model without networks. */
export function modelAsText(model: ModelFile): string {
  requireAdditive(model, 'an export as text');
  const { predictor, floor } = model;
  const features = predictorFeatures(model);
  const exposure = exposureOf(model);
  const heading = [
    `${show(model.algorithm)} for ${show(model.target)}`,
    predictor.link === 'softmax' && "A class's probability is in proportion to e to the power of its score",
    predictor.link === 'normalize' && "A class's probability is in proportion to its score",
    predictor.link === 'one-vs-rest' && "A class's score is its own log-odds",
    predictor.networks && 'The networks in the JSON export add to each sum below',
    predictor.scale && `Each sum below is multiplied by ${predictor.scale}`,
    seriesOf(model) &&
      `The sum below corrects the forecast of the row's series: ${predictor.link === 'log' ? 'the logarithm of that is added to it' : 'it is in units of the usual error, and is added to that'}`,
    exposure && `The logarithm of the exposure ${show(exposure)} is added to the sum below`,
    ...(model.encodings ?? []).map(
      (each) => each.kind === 'derived' && `${show(each.name)} = ${JSON.stringify(each.expression)}`,
    ),
    model.encodings?.some(({ kind }) => kind !== 'derived') &&
      'Features with a colon in their names are computed by the encodings in the JSON export',
    floor !== undefined && `A prediction below ${floor} is raised to ${floor}`,
    ...(model.notations ?? []).map(
      ({ column, ...notation }) => `${show(column)} is read with the notation ${JSON.stringify(notation)}`,
    ),
  ];
  const sums = sumsOf(predictor).map((sum, index) => sumAsText(features, sum, meaningOfSum(model, index)));
  return [...heading.filter(Boolean), ...sums].join('\n');
}
