import { trainModel, type SearchReport, type Trained } from '../../ml/training/train';
import type { ModelFile } from '../../model/model-file';
import { withNotations } from '../../model/notations';
import type { JobContext } from '../queue/job-context';
import { toModelFile } from './to-model-file';
import type { TrainingData } from './training-data';
import type { TrainingPlan } from './training-plan';
import { spreadTrials } from './trial.job';

export interface FittedModel {
  data: TrainingData;
  trained: Trained;
  file: ModelFile;
}

/** Fits the training rows, and fills the stretch `progress` of the job's bar. */
export async function fitModel(
  plan: TrainingPlan,
  data: TrainingData,
  context: JobContext,
  { progress: [from, to], searched }: { progress: [number, number]; searched?: SearchReport },
): Promise<FittedModel> {
  const trained = await trainModel({
    examples: data.examples,
    rows: data.rows,
    plan: plan.fit,
    threads: context.settings.threads,
    onProgress: (fraction, message) => context.progress(from + (to - from) * fraction, message),
    runTrials: spreadTrials(plan, context),
    searched,
  });
  return { data, trained, file: withNotations(toModelFile(plan, data, trained), plan.dataset.columns) };
}
