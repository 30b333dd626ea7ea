import { LRUCache } from 'lru-cache';
import { learnerOf } from '../../ml/training/plan';
import type { JobContext } from '../queue/job-context';
import { loadTrainingData, type TrainingData } from './training-data';
import type { TrainingPlan } from './training-plan';

/** An upper bound, since an example's column may be a loaded one. */
function bytesHeld({ examples, training, test, encodings, loadedBytes }: TrainingData): number {
  const arrays = [...examples.columns, examples.labels, examples.weights, examples.groups, training, test];
  return arrays.reduce(
    (bytes, array) => bytes + (array?.byteLength ?? 0),
    loadedBytes + 8 * JSON.stringify(encodings).length,
  );
}

/** Trainings that differ only in their algorithm and parameters tend to follow each other. */
const recent = new LRUCache<string, TrainingData>({
  max: 8,
  maxSize: 64 * 2 ** 20,
  sizeCalculation: bytesHeld,
  ttl: 60_000,
  ttlAutopurge: true,
  updateAgeOnGet: true,
});

/** All of the plan counts, but for what is named here as having no bearing on the rows. */
function keyOf(plan: TrainingPlan): string {
  const irrelevant = { model: 0, request: 0, promote: 0, threshold: 0, warnings: 0 };
  return JSON.stringify({ ...plan, ...irrelevant, fit: [plan.fit.seed, learnerOf(plan.fit)] });
}

/** As `loadTrainingData`. The result may be shared, so must not be changed. */
export async function recentTrainingData(
  plan: TrainingPlan,
  context: JobContext,
  onProgress: (fraction: number) => Promise<void>,
): Promise<TrainingData> {
  const key = keyOf(plan);
  const data = recent.get(key) ?? (await loadTrainingData(plan, context, onProgress));
  recent.set(key, data);
  return data;
}

/** Gives a function that computes something of a training's rows only once, however many trainings share them. */
export function oncePerData<Result>(compute: (data: TrainingData) => Result): (data: TrainingData) => Result {
  const results = new WeakMap<TrainingData, Result>();
  return (data) => results.get(data) ?? results.set(data, compute(data)).get(data)!;
}
