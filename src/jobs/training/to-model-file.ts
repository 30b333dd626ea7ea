import { requireRowRules } from '../../data/recipes/rules';
import { seriesOf } from '../../ml/features/encodings';
import { onSeriesScale } from '../../ml/features/series-target';
import { renumberFeatures, type Predictor } from '../../ml/predictor';
import { regressionLosses, tasks } from '../../ml/task';
import type { Trained } from '../../ml/training/train';
import { MODEL_FORMAT_VERSION, type ModelFile } from '../../model/model-file';
import { expectedRange } from './expected-range';
import type { TrainingData } from './training-data';
import type { TrainingPlan } from './training-plan';

const GENERATED_NOTICE =
  'This model was trained on generated data, so its answers say nothing about real trips.';

function floorOf({ floor }: TrainingPlan, { target, labelled, training }: TrainingData): number | undefined {
  if (floor !== undefined || tasks[target.task].hasClasses) return floor ?? undefined;
  return training.every((row) => labelled.labels[row] >= 0) ? 0 : undefined;
}

/** The fit's predictors, with their features numbered as the file numbers them and on the target's own scale. */
function predictorsFor(
  plan: TrainingPlan,
  data: TrainingData,
  trained: Trained,
): Pick<ModelFile, 'predictor' | 'interval' | 'quantiles'> {
  const { sources, encodings, positions, examples } = data;
  const exposure = sources.findIndex(({ input }) => input.name === plan.exposure);
  const renumber = (predictor: Predictor): Predictor => renumberFeatures(predictor, [...positions, exposure]);
  const featureOf =
    examples.errorUnits && seriesOf({ features: sources.map(({ input }) => input), encodings })?.featureOf;
  const ofErrors = (predictor: Predictor): Predictor => ({
    ...renumber(predictor),
    ...(featureOf && { unit: featureOf('usual error') }),
  });
  const { interval, quantiles } = trained;
  const predictor = renumber(trained.predictor);
  return {
    predictor: featureOf
      ? onSeriesScale(predictor, featureOf)
      : { ...predictor, ...(exposure >= 0 && { exposure }) },
    interval: interval && { ...interval, below: ofErrors(interval.below), above: ofErrors(interval.above) },
    quantiles: quantiles?.map((quantile) => ({ ...quantile, predictor: ofErrors(quantile.predictor) })),
  };
}

export function toModelFile(plan: TrainingPlan, data: TrainingData, trained: Trained): ModelFile {
  const { dataset, threshold } = plan;
  const {
    target,
    sources,
    encodings,
    examples: { loss },
  } = data;
  const { derivations } = requireRowRules(dataset.recipe);
  return {
    format: 'tipjar-model',
    formatVersion: MODEL_FORMAT_VERSION,
    recipe: dataset.recipe,
    algorithm: trained.algorithm,
    task: target.task,
    target: target.column.name,
    classes: target.classes,
    threshold: trained.threshold ?? threshold,
    floor: floorOf(plan, data),
    loss: regressionLosses.find((name) => name === loss?.name),
    tweediePower: loss?.name === 'tweedie' ? loss.power : undefined,
    monotone: plan.monotone,
    features: sources.map((source) => ({
      ...source.input,
      derivedFrom: derivations.get(source.input.name)?.from,
      expected: expectedRange(source, plan, data),
    })),
    encodings: encodings.length > 0 ? encodings : undefined,
    ...predictorsFor(plan, data, trained),
    notices: dataset.generated ? [GENERATED_NOTICE] : undefined,
  };
}
