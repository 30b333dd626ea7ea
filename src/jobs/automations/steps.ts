import { AUTOMATION_ACTOR } from '../../common/attribution';
import { TipjarError, type ErrorKind } from '../../common/errors';
import type { StoredDataset } from '../../registry/datasets/dataset';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import type { IngestionInput } from '../datasets/ingestion.job';
import type { CoordinatorContext } from '../queue/coordinator';
import type { InputOf, JobKind, ResultOf } from '../queue/job';

const MAX_TRIES = 3;
const passing: ErrorKind[] = ['unavailable', 'busy', 'disk-full', 'internal'];

/** Whether the same step may succeed in a later run. A crash may be the file's fault, so it counts only a few times. */
export const mayPass = ({ kind }: TipjarError, tries: number): boolean =>
  passing.includes(kind) && (tries < MAX_TRIES || kind === 'disk-full');

/** For `catch`: the errors that belong in a run's report. Any other ends the run. */
export function asStepError(error: unknown, { stopped }: CoordinatorContext): TipjarError {
  if (stopped.aborted || !(error instanceof TipjarError)) throw error;
  return error;
}

/** Runs an ordinary job once for each `key`, however often and wherever it is asked for. */
export async function runStep<Kind extends JobKind>(
  context: CoordinatorContext,
  key: string,
  kind: Kind,
  input: InputOf<Kind>,
): Promise<{ id: string; result: ResultOf<Kind> }> {
  const step = { key: `automation ${key} ${kind}`, actor: AUTOMATION_ACTOR, kind, input };
  const { id, state, result, error } = await context.runJob(step);
  if (state === 'succeeded') return { id, result: result as ResultOf<Kind> };
  throw new TipjarError(error?.kind ?? 'busy', error?.message ?? `The ${kind} job ${id} was cancelled.`);
}

/** The name says what the dataset holds, so one that exists is taken as it is. Undefined if it was made and deleted again. */
export async function makeDataset(
  context: CoordinatorContext,
  key: string,
  input: IngestionInput,
): Promise<StoredDataset | undefined> {
  const datasets = new DatasetStore(context);
  const earlier = await datasets.find(input.name);
  if (earlier) return earlier;
  await runStep(context, key, 'ingestion', input);
  return datasets.find(input.name);
}

export function datasetName(model: string, label: string, key: string): string {
  const words = label.toLowerCase().replace(/[^a-z0-9]+/g, '-');
  return `${model.slice(0, 26)}-${words.slice(-26)}-${key.slice(0, 8)}`.replace(/-+/g, '-');
}
