import { requireRowRules } from '../../data/recipes/rules';
import { renumberFeatures } from '../../ml/features/engineer';
import type { Predictor } from '../../ml/predictor';
import { tasks } from '../../ml/task';
import type { Trained } from '../../ml/training/train';
import { MODEL_FORMAT_VERSION, type ModelFile } from '../../model/model-file';
import type { TrainingData } from './training-data';
import type { TrainingPlan } from './training-plan';

const GENERATED_NOTICE =
  'This model was trained on generated data, so its answers say nothing about real trips.';

function floorOf({ floor }: TrainingPlan, { target, examples, training }: TrainingData): number | undefined {
  if (floor !== undefined || tasks[target.task].hasClasses) return floor ?? undefined;
  return training.every((row) => examples.labels[row] >= 0) ? 0 : undefined;
}

export function toModelFile(plan: TrainingPlan, data: TrainingData, trained: Trained): ModelFile {
  const {
    dataset,
    threshold,
    fit: { loss },
  } = plan;
  const { target, sources, encodings, positions } = data;
  const { derivations } = requireRowRules(dataset.recipe);
  const { interval, quantiles } = trained;
  const exposure = sources.findIndex(({ input }) => input.name === plan.exposure);
  const renumber = (predictor: Predictor): Predictor => renumberFeatures(predictor, [...positions, exposure]);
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
    loss: loss && plan.request?.loss,
    tweediePower: loss?.name === 'tweedie' ? loss.power : undefined,
    monotone: plan.monotone,
    features: sources.map(({ input }) => ({ ...input, derivedFrom: derivations.get(input.name)?.from })),
    encodings: encodings.length > 0 ? encodings : undefined,
    predictor: { ...renumber(trained.predictor), ...(exposure >= 0 && { exposure }) },
    interval: interval && {
      ...interval,
      below: renumber(interval.below),
      above: renumber(interval.above),
    },
    quantiles: quantiles?.map((quantile) => ({ ...quantile, predictor: renumber(quantile.predictor) })),
    notices: dataset.generated ? [GENERATED_NOTICE] : undefined,
  };
}
