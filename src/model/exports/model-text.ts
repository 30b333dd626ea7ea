import { namedCoefficients } from '../../ml/linear/coefficients';
import { treesAsText } from '../../ml/trees/text';
import type { ModelFile } from '../model-file';

/** Users' text is quoted, so that it cannot pass for a line. */
const show = (text: string): string => (/^[\w-]+$/.test(text) ? text : JSON.stringify(text));

function termLines({ features, predictor }: ModelFile): string[] {
  return predictor.terms.flatMap((term) => {
    const name = show(features[term.feature].name);
    if (term.kind === 'number') return [`  ${name}: ${term.coefficient} (${term.fill} stands in if missing)`];
    const levels = namedCoefficients(features, { ...predictor, terms: [term] }).map(
      ({ level, coefficient }) => `  ${name} = ${JSON.stringify(level)}: ${coefficient}`,
    );
    return [...levels, `  ${name} missing or unseen: ${term.missing}`];
  });
}

/** Enough to work out a prediction by hand. */
export function modelAsText(model: ModelFile): string {
  const { features, predictor, task } = model;
  const { terms, trees } = predictor;
  const parts = [
    'the intercept',
    terms.length > 0 && 'the terms',
    trees.length > 0 && 'one leaf of each tree',
  ];
  const chance = `${predictor.link === 'logit' ? 'log-odds' : 'probability'} of ${show(model.classes?.[1] ?? '1')}`;
  const lines = [
    `${show(model.algorithm)} for ${show(model.target)}`,
    `The ${task === 'binary' ? chance : 'prediction'} = ${parts.filter(Boolean).join(' + ')}`,
    '',
    `Intercept: ${predictor.intercept}`,
    ...(terms.length > 0 ? ['Terms:', ...termLines(model)] : []),
  ];
  return `${lines.join('\n')}\n${treesAsText(features, trees)}`;
}
