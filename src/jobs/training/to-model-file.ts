import { requireRecipe } from '../../data/recipes/recipes';
import { requireRowRules } from '../../data/recipes/rules';
import { renumberFeatures } from '../../ml/features/engineer';
import { tasks } from '../../ml/task';
import type { Trained } from '../../ml/training/train';
import { MODEL_FORMAT_VERSION, type ModelFile } from '../../model/model-file';
import type { TrainingData } from './training-data';
import type { TrainingPlan } from './training-plan';

const GENERATED_NOTICE =
  'This model was trained on generated data, so its answers say nothing about real trips.';

/** A dataset that was not cleaned may hold values below its recipe's floor, and then the floor does not hold. */
function floorOf(recipe: string, { target, examples, training }: TrainingData): number | undefined {
  const floor = tasks[target.task].hasClasses
    ? undefined
    : requireRecipe(recipe).floors?.get(target.column.name);
  return floor !== undefined && training.every((row) => examples.labels[row] >= floor) ? floor : undefined;
}

export function toModelFile(
  { dataset, threshold }: TrainingPlan,
  data: TrainingData,
  trained: Trained,
): ModelFile {
  const { target, sources, encodings, positions } = data;
  const { derivations } = requireRowRules(dataset.recipe);
  const { interval } = trained;
  return {
    format: 'tipjar-model',
    formatVersion: MODEL_FORMAT_VERSION,
    recipe: dataset.recipe,
    algorithm: trained.algorithm,
    task: target.task,
    target: target.column.name,
    classes: target.classes,
    threshold: trained.threshold ?? threshold,
    floor: floorOf(dataset.recipe, data),
    features: sources.map(({ input }) => ({ ...input, derivedFrom: derivations.get(input.name)?.from })),
    encodings: encodings.length > 0 ? encodings : undefined,
    predictor: renumberFeatures(trained.predictor, positions),
    interval: interval && {
      coverage: interval.coverage,
      below: renumberFeatures(interval.below, positions),
      above: renumberFeatures(interval.above, positions),
    },
    notices: dataset.generated ? [GENERATED_NOTICE] : undefined,
  };
}
