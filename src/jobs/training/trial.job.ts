import { runTrial, type RunTrials, type TrialResult, type TrialTask } from '../../ml/training/train';
import type { JobContext } from '../queue/job-context';
import { loadTrainingData, type TrainingData } from './training-data';
import type { TrainingPlan } from './training-plan';

export interface TrialInput {
  plan: TrainingPlan;
  task: TrialTask;
}

const KEEP_DATA_MS = 10_000;

/** A worker takes one trial of a search after another, and loads their rows once. */
let recent: { key: string; data: TrainingData; expiry: NodeJS.Timeout } | undefined;

export async function runOneTrial({ plan, task }: TrialInput, context: JobContext): Promise<TrialResult[]> {
  const key = JSON.stringify(plan);
  clearTimeout(recent?.expiry);
  const kept = recent?.key === key ? recent.data : undefined;
  recent = undefined;
  const data = kept ?? (await loadTrainingData(plan, context, () => context.progress(0, 'Loading the rows')));
  const result = await runTrial({
    examples: data.examples,
    rows: data.rows,
    task,
    threads: context.settings.threads,
  });
  recent = { key, data, expiry: setTimeout(() => (recent = undefined), KEEP_DATA_MS).unref() };
  return result;
}

/** Hands a search's trials to the workers, where there are any. */
export function spreadTrials(plan: TrainingPlan, { runParts }: JobContext): RunTrials | undefined {
  if (!runParts) return undefined;
  return (tasks, onDone) => {
    const inputs = tasks.map((task): TrialInput => ({ plan, task }));
    return runParts('trial', inputs, () => void onDone());
  };
}
